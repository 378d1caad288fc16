PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE lines (number TEXT PRIMARY KEY, owner TEXT NOT NULL, document TEXT NOT NULL) STRICT, WITHOUT ROWID;
INSERT INTO lines VALUES('442079460123','','{"location":{"civic":{"LOC":"Flat 1\\2","PC":"ZZ4 7JJ"}},"lines":["Flat 1\\2"]}');
COMMIT;
PRAGMA user_version = 1;
