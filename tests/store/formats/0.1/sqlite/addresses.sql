PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE streets (
    id INTEGER PRIMARY KEY AUTOINCREMENT, identity TEXT NOT NULL UNIQUE, civic TEXT NOT NULL,
    state TEXT NOT NULL, town TEXT NOT NULL);
INSERT INTO streets VALUES(1,replace('COUNTRY=US\nA1=IL\nA3=ELMFORD\nRD=ALDER\nSTS=ROAD\n','\n',char(10)),replace('country=US\nA1=IL\nA3=Elmford\nRD=Alder\nSTS=Road\n','\n',char(10)),'IL','ELMFORD');
INSERT INTO streets VALUES(2,replace('COUNTRY=US\nA1=IL\nA3=ELMFORD\nRD=BIRCH\nSTS=ROAD\n','\n',char(10)),replace('country=US\nA1=IL\nA3=Elmford\nRD=Birch\nSTS=Road\n','\n',char(10)),'IL','ELMFORD');
CREATE TABLE street_keys (key TEXT, street INTEGER, PRIMARY KEY (key, street)) WITHOUT ROWID;
INSERT INTO street_keys VALUES('ALDER',1);
INSERT INTO street_keys VALUES('ALDER RD',1);
INSERT INTO street_keys VALUES('BIRCH',2);
INSERT INTO street_keys VALUES('BIRCH RD',2);
CREATE TABLE spellings (variant TEXT, name TEXT, PRIMARY KEY (variant, name)) WITHOUT ROWID;
INSERT INTO spellings VALUES('ADER','ALDER');
INSERT INTO spellings VALUES('ALDE','ALDER');
INSERT INTO spellings VALUES('ALDER','ALDER');
INSERT INTO spellings VALUES('ALDR','ALDER');
INSERT INTO spellings VALUES('ALER','ALDER');
INSERT INTO spellings VALUES('BICH','BIRCH');
INSERT INTO spellings VALUES('BIRC','BIRCH');
INSERT INTO spellings VALUES('BIRCH','BIRCH');
INSERT INTO spellings VALUES('BIRH','BIRCH');
INSERT INTO spellings VALUES('BRCH','BIRCH');
INSERT INTO spellings VALUES('IRCH','BIRCH');
INSERT INTO spellings VALUES('LDER','ALDER');
CREATE TABLE points (
    street INTEGER, number TEXT, part TEXT, civic TEXT NOT NULL, lat REAL NOT NULL, lon REAL NOT NULL,
    import_id INTEGER NOT NULL, PRIMARY KEY (street, number, part)) WITHOUT ROWID;
INSERT INTO points VALUES(1,'000005','',replace('HNO=5\n','\n',char(10)),41.5,-88.249999999999999998,1);
INSERT INTO points VALUES(1,'000011','',replace('HNO=11\n','\n',char(10)),41.50099999999999767,-88.249999999999999998,1);
INSERT INTO points VALUES(2,'000009','',replace('HNO=9\n','\n',char(10)),41.899999999999998578,-88.249999999999999998,1);
CREATE TABLE landmarks (
    key TEXT, street INTEGER, number TEXT, name TEXT NOT NULL, import_id INTEGER NOT NULL,
    PRIMARY KEY (key, street, number)) WITHOUT ROWID;
INSERT INTO landmarks VALUES('CAFE BRULE',1,'000011','Café Brûlé',1);
CREATE TABLE versions (imports BIGINT NOT NULL, commits BIGINT NOT NULL);
INSERT INTO versions VALUES(1,1);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('streets',2);
CREATE INDEX streets_by_town ON streets (town, state);
COMMIT;
PRAGMA user_version = 1;
