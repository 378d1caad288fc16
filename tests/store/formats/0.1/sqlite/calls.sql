PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE calls (id TEXT NOT NULL, document TEXT NOT NULL) STRICT;
INSERT INTO calls VALUES('8b6f649c586b80','{"msisdn":"12025550123","id":"8b6f649c586b80","token":"5ff76895026c061f3a73f887f97af4f8","revision":2,"started":"2026-12-20T04:56:10.637Z","expires":"2026-12-20T08:56:10.710Z","renewed":"2026-12-20T04:56:10.710Z","opened_with_fix":true,"superseded":false,"route":{"basis":"default","took_ms":73,"associated":{},"uri":"sip:sos@default-psap.example.test","name":"","cell_uri":"","lent_esrk":"","session":"","notifier":"","alternates":[],"reasons":["The caller''s address is served by no known PSAP.","The default route is taken."]},"initial":0,"latest":0,"fixes":[{"received":"2026-12-20T04:56:10.643Z","location":{"time":"2026-12-20T04:56:10.643Z","civic":{"country":"US","A1":"IL","A3":"Elmford","RD":"Alder","STS":"Road","HNO":"5","FLR":"3","UNIT":"31"},"method":"NEAD-DL2"},"explanation":"NEAD-DL2: 1 of 1 transmitters have an address; the nearest unit or room is clear: level -28 dBm, no rival"}]}');
CREATE TABLE ended_calls (id TEXT NOT NULL, ended INTEGER NOT NULL) STRICT;
INSERT INTO ended_calls VALUES('3d41c7a09be512',1797742560000);
COMMIT;
PRAGMA user_version = 1;
