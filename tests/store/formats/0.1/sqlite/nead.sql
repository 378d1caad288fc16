PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE points (
    mac INTEGER PRIMARY KEY,
    owner INTEGER,               -- null once the point is deleted
    version BIGINT NOT NULL);
INSERT INTO points VALUES(176000047937680,1,3);
INSERT INTO points VALUES(176140903776257,1,2);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY, mac BIGINT NOT NULL, is_bluetooth INTEGER NOT NULL, building BIGINT NOT NULL,
    civic TEXT NOT NULL, latitude DOUBLE PRECISION, longitude DOUBLE PRECISION, els_uri TEXT NOT NULL,
    cma TEXT NOT NULL,
    submitted_civic TEXT,        -- null if it is the same as civic
    submitted_line TEXT NOT NULL, owner_name TEXT NOT NULL, action TEXT NOT NULL, changed_by TEXT NOT NULL,
    changed_at BIGINT NOT NULL, previous BIGINT);
INSERT INTO versions VALUES(1,176000047937680,0,8740041154177827827,replace('country=US\nA1=IL\nA3=Elmford\nRD=Alder\nSTS=Road\nHNO=5\nFLR=3\nUNIT=30\n','\n',char(10)),41.5,-88.249999999999999998,'','',replace('FLR=3\nUNIT=30\n','\n',char(10)),'5 Alder Rd, Elmford IL','ACME','added','(command line)',1797742566423,NULL);
INSERT INTO versions VALUES(2,176140903776257,0,7371411096444686887,replace('country=US\nA1=IL\nA3=Elmford\nRD=Birch\nSTS=Road\nHNO=9\nLOC=Zone=NW\nFLR=1\n','\n',char(10)),41.899999999999998578,-88.249999999999999998,'','',replace('LOC=NW\nFLR=1\n','\n',char(10)),'9 Birch Rd, Elmford IL','ACME','added','(command line)',1797742566423,NULL);
INSERT INTO versions VALUES(3,176000047937680,0,8740041154177827827,replace('country=US\nA1=IL\nA3=Elmford\nRD=Alder\nSTS=Road\nHNO=5\nFLR=3\nUNIT=31\n','\n',char(10)),41.5,-88.249999999999999998,'','',replace('FLR=3\nUNIT=31\n','\n',char(10)),'5 Alder Rd, Elmford IL','ACME','modified','(command line)',1797742566632,1);
CREATE TABLE zoned_buildings (building INTEGER PRIMARY KEY, points BIGINT NOT NULL);
INSERT INTO zoned_buildings VALUES(7371411096444686887,1);
CREATE TABLE suspects (mac INTEGER PRIMARY KEY, since BIGINT NOT NULL, reason TEXT NOT NULL);
CREATE TABLE owners (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, points BIGINT NOT NULL);
INSERT INTO owners VALUES(1,'ACME',2);
CREATE TABLE users (name TEXT PRIMARY KEY, password_hash TEXT NOT NULL, is_administrator INTEGER NOT NULL);
INSERT INTO users VALUES('ann','scrypt$15$8$3$+ebnuK59mmteAjz7U5Nk9Q==$AM4O95gx+2cOKkJKy2T/+Ex/vSRYzw3+Hx9IUbAfFg8=',0);
CREATE TABLE user_owners (
    user_name TEXT NOT NULL REFERENCES users (name) ON DELETE CASCADE,
    owner_name TEXT NOT NULL REFERENCES owners (name) ON DELETE CASCADE,
    PRIMARY KEY (user_name, owner_name));
INSERT INTO user_owners VALUES('ann','ACME');
CREATE INDEX versions_by_previous ON versions (previous) WHERE previous IS NOT NULL;
CREATE INDEX points_by_owner ON points (owner, version) WHERE owner IS NOT NULL;
COMMIT;
PRAGMA user_version = 1;
