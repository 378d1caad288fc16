PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE unsent (id TEXT PRIMARY KEY, document TEXT /* null once the call has ended */) STRICT;
INSERT INTO unsent VALUES('0f8341e28a6cf5','{"msisdn":"+12025550149","id":"0f8341e28a6cf5","token":"0e358b27cd1c71357f5f31df5eee97fa","revision":2,"started":"2026-12-20T07:52:56.033Z","expires":"2026-12-20T11:52:56.041Z","renewed":"2026-12-20T07:52:56.041Z","opened_with_fix":true,"superseded":false,"initial":0,"latest":0,"route":{"basis":"default","took_ms":8,"decided":"2026-12-20T07:52:56.041Z","associated":{},"uri":"sip:sos@default-psap.example.test","name":"","cell_uri":"","lent_esrk":"","session":"","notifier":"","alternates":[],"reasons":["The caller''s address was not found among the imported addresses.","The default route is taken."]},"fixes":[{"received":"2026-12-20T07:52:56.033Z","location":{"time":"2026-12-20T07:52:56.033Z","civic":{"country":"US","A1":"IL","A3":"Elmford","RD":"Birch","STS":"Road","HNO":"9"}}}]}');
INSERT INTO unsent VALUES('733b4bf15c20ea',NULL);
COMMIT;
PRAGMA user_version = 1;
