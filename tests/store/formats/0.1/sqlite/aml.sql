PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE calls (id TEXT PRIMARY KEY, document TEXT NOT NULL) STRICT;
INSERT INTO calls VALUES('b1143e9693e90a','{"msisdn":"+12025550147","id":"b1143e9693e90a","token":"","revision":0,"started":"2026-12-20T07:52:52.120Z","expires":"2026-12-20T07:54:52.120Z","renewed":"1970-01-01T00:00:00Z","opened_with_fix":false,"superseded":false,"latest":0,"fixes":[{"received":"2026-12-20T07:52:52.120Z","location":{"time":"2026-12-20T07:52:52Z","geodetic":{"lat":40.07,"lon":-74.96,"shape":"circle","radius":12,"confidence":68},"sources":["GNSS"]}}]}');
COMMIT;
PRAGMA user_version = 1;
