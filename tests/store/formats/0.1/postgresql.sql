SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA haligate_addresses;
CREATE SCHEMA haligate_calls;
CREATE SCHEMA haligate_esrks;
CREATE SCHEMA haligate_lines;
CREATE SCHEMA haligate_nead;
CREATE SCHEMA haligate_records;
CREATE SCHEMA haligate_routing;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE haligate_addresses.landmarks (
    key text NOT NULL COLLATE pg_catalog."C",
    street bigint NOT NULL,
    number text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    import_id bigint NOT NULL
);
CREATE TABLE haligate_addresses.points (
    street bigint NOT NULL,
    number text NOT NULL COLLATE pg_catalog."C",
    part text NOT NULL COLLATE pg_catalog."C",
    civic text NOT NULL,
    lat double precision NOT NULL,
    lon double precision NOT NULL,
    import_id bigint NOT NULL
);
CREATE TABLE haligate_addresses.schema_version (
    version integer NOT NULL
);
CREATE TABLE haligate_addresses.spellings (
    variant text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE haligate_addresses.street_keys (
    key text NOT NULL COLLATE pg_catalog."C",
    street bigint NOT NULL
);
CREATE TABLE haligate_addresses.streets (
    id bigint NOT NULL,
    identity text NOT NULL COLLATE pg_catalog."C",
    civic text NOT NULL,
    state text NOT NULL COLLATE pg_catalog."C",
    town text NOT NULL COLLATE pg_catalog."C"
);
CREATE SEQUENCE haligate_addresses.streets_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE haligate_addresses.streets_id_seq OWNED BY haligate_addresses.streets.id;
CREATE TABLE haligate_addresses.versions (
    imports bigint NOT NULL,
    commits bigint NOT NULL
);
CREATE TABLE haligate_calls.call_log (
    serial bigint NOT NULL,
    roster bigint NOT NULL
);
CREATE TABLE haligate_calls.calls (
    id text NOT NULL COLLATE pg_catalog."C",
    document text,
    stamp bigint,
    serial bigint NOT NULL,
    written timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE haligate_calls.nodes (
    name text NOT NULL COLLATE pg_catalog."C",
    machine text NOT NULL,
    process bigint NOT NULL,
    folder text NOT NULL,
    shares bigint NOT NULL
);
CREATE TABLE haligate_calls.schema_version (
    version integer NOT NULL
);
CREATE TABLE haligate_esrks.esrks (
    esrk text NOT NULL COLLATE pg_catalog."C",
    returned bigint
);
CREATE TABLE haligate_esrks.schema_version (
    version integer NOT NULL
);
CREATE TABLE haligate_lines.lines (
    number text NOT NULL COLLATE pg_catalog."C",
    owner text NOT NULL,
    document text NOT NULL
);
CREATE TABLE haligate_lines.schema_version (
    version integer NOT NULL
);
CREATE TABLE haligate_nead.owners (
    id integer NOT NULL,
    name text NOT NULL,
    points bigint NOT NULL
);
CREATE TABLE haligate_nead.points (
    mac bigint NOT NULL,
    owner integer,
    version bigint NOT NULL
);
CREATE TABLE haligate_nead.schema_version (
    version integer NOT NULL
);
CREATE TABLE haligate_nead.suspects (
    mac bigint NOT NULL,
    since bigint NOT NULL,
    reason text NOT NULL
);
CREATE TABLE haligate_nead.user_owners (
    user_name text NOT NULL,
    owner_name text NOT NULL
);
CREATE TABLE haligate_nead.users (
    name text NOT NULL,
    password_hash text NOT NULL,
    is_administrator integer NOT NULL
);
CREATE TABLE haligate_nead.versions (
    id bigint NOT NULL,
    mac bigint NOT NULL,
    is_bluetooth integer NOT NULL,
    building bigint NOT NULL,
    civic text NOT NULL,
    latitude double precision,
    longitude double precision,
    els_uri text NOT NULL,
    cma text NOT NULL,
    submitted_civic text,
    submitted_line text NOT NULL,
    owner_name text NOT NULL,
    action text NOT NULL,
    changed_by text NOT NULL,
    changed_at bigint NOT NULL,
    previous bigint
);
CREATE TABLE haligate_nead.zoned_buildings (
    building bigint NOT NULL,
    points bigint NOT NULL
);
CREATE TABLE haligate_records.record_blocks (
    id bigint NOT NULL,
    earliest bigint NOT NULL,
    latest bigint NOT NULL,
    entries bytea NOT NULL
);
ALTER TABLE ONLY haligate_records.record_blocks ALTER COLUMN entries SET STORAGE EXTERNAL;
CREATE SEQUENCE haligate_records.record_blocks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE haligate_records.record_blocks_id_seq OWNED BY haligate_records.record_blocks.id;
CREATE TABLE haligate_records.recorded_calls (
    id text NOT NULL COLLATE pg_catalog."C",
    started bigint NOT NULL,
    ended bigint,
    msisdn text NOT NULL,
    imsi text NOT NULL,
    imei text NOT NULL,
    esrk text NOT NULL,
    esrd text NOT NULL,
    cell text NOT NULL,
    uri text NOT NULL,
    method text NOT NULL,
    psap text NOT NULL
);
CREATE TABLE haligate_records.recorded_views (
    id bigint NOT NULL,
    call text NOT NULL,
    "time" bigint NOT NULL,
    face text NOT NULL,
    viewer text NOT NULL,
    address text NOT NULL
);
CREATE SEQUENCE haligate_records.recorded_views_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE haligate_records.recorded_views_id_seq OWNED BY haligate_records.recorded_views.id;
CREATE TABLE haligate_records.schema_version (
    version integer NOT NULL
);
CREATE TABLE haligate_routing.boundaries (
    id bigint NOT NULL,
    uri text NOT NULL,
    service text NOT NULL,
    name text NOT NULL,
    esrks text NOT NULL,
    effective bigint NOT NULL,
    expires bigint NOT NULL,
    wkb bytea NOT NULL
);
CREATE TABLE haligate_routing.cells (
    id text NOT NULL COLLATE pg_catalog."C",
    document text NOT NULL
);
CREATE TABLE haligate_routing.generation (
    number integer NOT NULL
);
CREATE TABLE haligate_routing.schema_version (
    version integer NOT NULL
);
ALTER TABLE ONLY haligate_addresses.streets ALTER COLUMN id SET DEFAULT nextval('haligate_addresses.streets_id_seq'::regclass);
ALTER TABLE ONLY haligate_records.record_blocks ALTER COLUMN id SET DEFAULT nextval('haligate_records.record_blocks_id_seq'::regclass);
ALTER TABLE ONLY haligate_records.recorded_views ALTER COLUMN id SET DEFAULT nextval('haligate_records.recorded_views_id_seq'::regclass);
INSERT INTO haligate_addresses.landmarks VALUES ('CAFE BRULE', 1, '000011', 'Café Brûlé', 1);
INSERT INTO haligate_addresses.points VALUES (1, '000005', '', 'HNO=5
', 41.5, -88.25, 1);
INSERT INTO haligate_addresses.points VALUES (1, '000011', '', 'HNO=11
', 41.501, -88.25, 1);
INSERT INTO haligate_addresses.points VALUES (2, '000009', '', 'HNO=9
', 41.9, -88.25, 1);
INSERT INTO haligate_addresses.schema_version VALUES (1);
INSERT INTO haligate_addresses.spellings VALUES ('ADER', 'ALDER');
INSERT INTO haligate_addresses.spellings VALUES ('ALDE', 'ALDER');
INSERT INTO haligate_addresses.spellings VALUES ('ALDER', 'ALDER');
INSERT INTO haligate_addresses.spellings VALUES ('ALDR', 'ALDER');
INSERT INTO haligate_addresses.spellings VALUES ('ALER', 'ALDER');
INSERT INTO haligate_addresses.spellings VALUES ('BICH', 'BIRCH');
INSERT INTO haligate_addresses.spellings VALUES ('BIRC', 'BIRCH');
INSERT INTO haligate_addresses.spellings VALUES ('BIRCH', 'BIRCH');
INSERT INTO haligate_addresses.spellings VALUES ('BIRH', 'BIRCH');
INSERT INTO haligate_addresses.spellings VALUES ('BRCH', 'BIRCH');
INSERT INTO haligate_addresses.spellings VALUES ('IRCH', 'BIRCH');
INSERT INTO haligate_addresses.spellings VALUES ('LDER', 'ALDER');
INSERT INTO haligate_addresses.street_keys VALUES ('ALDER', 1);
INSERT INTO haligate_addresses.street_keys VALUES ('ALDER RD', 1);
INSERT INTO haligate_addresses.street_keys VALUES ('BIRCH', 2);
INSERT INTO haligate_addresses.street_keys VALUES ('BIRCH RD', 2);
INSERT INTO haligate_addresses.streets VALUES (1, 'COUNTRY=US
A1=IL
A3=ELMFORD
RD=ALDER
STS=ROAD
', 'country=US
A1=IL
A3=Elmford
RD=Alder
STS=Road
', 'IL', 'ELMFORD');
INSERT INTO haligate_addresses.streets VALUES (2, 'COUNTRY=US
A1=IL
A3=ELMFORD
RD=BIRCH
STS=ROAD
', 'country=US
A1=IL
A3=Elmford
RD=Birch
STS=Road
', 'IL', 'ELMFORD');
INSERT INTO haligate_addresses.versions VALUES (1, 2);
INSERT INTO haligate_calls.call_log VALUES (1, 0);
INSERT INTO haligate_calls.calls VALUES ('8b6f649c586b80', '{"msisdn":"12025550123","id":"8b6f649c586b80","token":"5ff76895026c061f3a73f887f97af4f8","revision":2,"started":"2026-12-20T04:56:10.637Z","expires":"2026-12-20T08:56:10.710Z","renewed":"2026-12-20T04:56:10.710Z","opened_with_fix":true,"superseded":false,"route":{"basis":"default","took_ms":73,"associated":{},"uri":"sip:sos@default-psap.example.test","name":"","cell_uri":"","lent_esrk":"","session":"","notifier":"","alternates":[],"reasons":["The caller''s address is served by no known PSAP.","The default route is taken."]},"initial":0,"latest":0,"fixes":[{"received":"2026-12-20T04:56:10.643Z","location":{"time":"2026-12-20T04:56:10.643Z","civic":{"country":"US","A1":"IL","A3":"Elmford","RD":"Alder","STS":"Road","HNO":"5","FLR":"3","UNIT":"31"},"method":"NEAD-DL2"},"explanation":"NEAD-DL2: 1 of 1 transmitters have an address; the nearest unit or room is clear: level -28 dBm, no rival"}]}', NULL, 1, '2026-12-20 04:56:15.677267+00');
INSERT INTO haligate_calls.calls VALUES ('043811ea97dcbd', NULL, NULL, 0, '2026-12-20 07:52:52+00');
INSERT INTO haligate_calls.calls VALUES ('c489b445735077', '{"msisdn":"+12025550145","imsi":"001010123456789","esrk":"2025110100","cell":"3101501234567","id":"c489b445735077","token":"ec698c243c384c9e70fdbac958ce805f","revision":3,"started":"2026-12-20T07:52:51.488Z","expires":"2026-12-20T11:52:51.799Z","renewed":"2026-12-20T07:52:51.799Z","opened_with_fix":true,"superseded":false,"initial":0,"latest":1,"route":{"basis":"position","took_ms":8,"decided":"2026-12-20T07:52:51.495Z","associated":{},"uri":"sip:east@example.test","name":"","cell_uri":"sip:east@example.test","lent_esrk":"2025110100","session":"","notifier":"","alternates":[],"reasons":["The cell''s Associated Location is served by sip:east@example.test.","A position within 30 m at 90% is served by sip:east@example.test."],"fix":0},"fixes":[{"received":"2026-12-20T07:52:51.488Z","location":{"time":"2026-12-20T07:52:51.488Z","method":"A-GPS","geodetic":{"lat":40.04,"lon":-74.95,"shape":"circle","radius":30,"confidence":90}}},{"received":"2026-12-20T07:52:51.799Z","location":{"time":"2026-12-20T07:52:51.799Z","method":"A-GPS","geodetic":{"lat":40.0401,"lon":-74.95,"shape":"circle","radius":12,"confidence":90}}}]}', NULL, 1, '2026-12-20 07:52:54.892824+00');
INSERT INTO haligate_calls.schema_version VALUES (1);
INSERT INTO haligate_esrks.esrks VALUES ('2025110100', NULL);
INSERT INTO haligate_esrks.esrks VALUES ('2025110101', 1797753172116);
INSERT INTO haligate_esrks.schema_version VALUES (1);
INSERT INTO haligate_lines.lines VALUES ('442079460123', '', '{"location":{"civic":{"LOC":"Flat 1\\2","PC":"ZZ4 7JJ"}},"lines":["Flat 1\\2"]}');
INSERT INTO haligate_lines.schema_version VALUES (1);
INSERT INTO haligate_nead.owners VALUES (1, 'ACME', 2);
INSERT INTO haligate_nead.points VALUES (176000047937680, 1, 3);
INSERT INTO haligate_nead.points VALUES (176140903776257, 1, 2);
INSERT INTO haligate_nead.schema_version VALUES (1);
INSERT INTO haligate_nead.user_owners VALUES ('ann', 'ACME');
INSERT INTO haligate_nead.users VALUES ('ann', 'scrypt$15$8$3$+ebnuK59mmteAjz7U5Nk9Q==$AM4O95gx+2cOKkJKy2T/+Ex/vSRYzw3+Hx9IUbAfFg8=', 0);
INSERT INTO haligate_nead.versions VALUES (1, 176000047937680, 0, 8740041154177827827, 'country=US
A1=IL
A3=Elmford
RD=Alder
STS=Road
HNO=5
FLR=3
UNIT=30
', 41.5, -88.25, '', '', 'FLR=3
UNIT=30
', '5 Alder Rd, Elmford IL', 'ACME', 'added', '(command line)', 1797742566423, NULL);
INSERT INTO haligate_nead.versions VALUES (2, 176140903776257, 0, 7371411096444686887, 'country=US
A1=IL
A3=Elmford
RD=Birch
STS=Road
HNO=9
LOC=Zone=NW
FLR=1
', 41.9, -88.25, '', '', 'LOC=NW
FLR=1
', '9 Birch Rd, Elmford IL', 'ACME', 'added', '(command line)', 1797742566423, NULL);
INSERT INTO haligate_nead.versions VALUES (3, 176000047937680, 0, 8740041154177827827, 'country=US
A1=IL
A3=Elmford
RD=Alder
STS=Road
HNO=5
FLR=3
UNIT=31
', 41.5, -88.25, '', '', 'FLR=3
UNIT=31
', '5 Alder Rd, Elmford IL', 'ACME', 'modified', '(command line)', 1797742566632, 1);
INSERT INTO haligate_nead.zoned_buildings VALUES (7371411096444686887, 1);
INSERT INTO haligate_records.record_blocks VALUES (1, 1797742570643, 1797742570643, '\x0f0e3862366636343963353836623830c90328b52ffd644a01dd0d00761f683b406bda1cc370823c3271fffb906eb039eb19fb9daf9bc819a27253a090b52b5d4f10492093bb8120236efef86dbdd626bed271bc5aa1f88fae6f0358005a00540037c37fd469ddc66f4fd4c04f8cefdb1f024d65a2a1484d0435cf358fe5f053a47e59005fe3847f81af76e63859fa76e8b94792a4f73c77f82af1c4d42f92619cf3388f33f19c808e4803b48398eb9c30d18509193c5060021a1b1a6fbf2da9e5f014196f97d77a50b4e2f090e5ed1716877796b76b701c3ee4e65ad9e917f8695a736a6a66055044711e0729128c9e8de735cf3594f7bcc3cbb6664f7d7f01d021f26183050c153268e0208161ae8bc1d5552ccf5ab18cfbc6aeac41322b80715f2923ab91b5154118be9df3a4708d3733c73c2c730cd6481f44e8b7ebef82a2a1b054601c5e5a90dcd4db75071d7ec30283e3edd0e1332e0ebc5d3a7c020c046f97d1661c3e21f4c696f447cc589271e74827d2732a956652ade4b8082247daa0a59d6c7f0c7011592beb217111d9f3760521a2ab9b21225c44b6751b77580909e63a8dd6bccc56d6280392555ec3685b4d19bcb1e9c4f06494b5975d1b07008a201668768901698e9e120e3634935145722374460addb93b23');
INSERT INTO haligate_records.record_blocks VALUES (2, 1797742570637, 1797742570710, '\x1e0e38623666363439633538366238300e3862366636343963353836623830c10128b52ffd24eaa5050022cb272b604b9b03902030ba2a0846a9e8b71942882d7712f76252ab1d7094188aefbf9b9ddd630bc266a259fb9f04eabdadd4667a3921ab3e7254350b0e8dbe09f89ac2a7158fae4bf05b9b69f779add526e03bb7903e721a1eec3d2ba971ff9118cf07e70e050034eb7d12d997ea2e462cc555dc8e05d2cd85f85268d80991f500e389accb095961b04812a316b528040346e05987bcad7c4c49071817191b1a8e0600cd1572ec50b938452c7896546bbe200f4646c158');
INSERT INTO haligate_records.record_blocks VALUES (3, 1797742571249, 1797742571249, '\x0f0e3862366636343963353836623830af0528b52ffd646c030d1500b6a8863e504bdb06d464abc48bdb800c5e84666c8066b854238820088148ecb5c8f262ff731328bfef227d9a476d0e228aebcde6e3fffba9c97c216366315c13cc6c7c007600770075db3cd03bb46ed97dfd798bd2a9fd0fec6adef07ba0bed06a18506b33cf0d76f6577833e7167dad86f15e5fbce9b7a29cf0ca038371dce2b995e2ecfe730932b9e5e2aaf377cf6a181371c0060015324410f1014303101c308a05128e8beb9e19b6042688049120062253818b6925a8fd8f00874402040a1d424804960663b1a998488b4dc5855d74624b5ed875b1f2535bc98b455534e38e662924554d952623a70ace2c46f1e2c88cbc2f877d665a7fa6b482338b12776e7d6c9e2835b7e7d6517a56bb9ab985d6f776e376944eab9dddad10cd612de3e23b1348950b4a65921d90503a948b0ad49f37b764ecbaa70e0d0efd6239e40e9daa1c724dc6a14f95437e711cba6bc0d7ea760de80eb943a7dfd5cf3ebb46800bd784071e1c7418a1c1828ca28ca28c62141950120a449a206502251226451e91e941894811b96973ebd7ea8e229acbe352516c24c59ffd5aa4df72f9f19ea939b879a228b5fe89925866c3b134184a060ec786dbd9d5fcf07d90a680be4ae4f1ec776f1fccf36df6747d1ac6f965fc76bddcdbfaf3fcfbfeb31f82f9ee7cdfcdcfd3f9f7ae9abe33ef37bd0e7ed38377da0de31dda7087eed0864f9443c7321b8e434e39744b8371c8270edd6253e190d3892d877e6197439e9fda2a362050a291cae601036b78ab81edb9080b325ce803e6756ecd9d2748061017fcf03b2a0b4c293d0bdb6f70c91bc61498c7fd7c23776615e7c235015dab0942c5300fb7a82d9f9d16ae627ec34d27a33c8d6e03c2397c359e118c43cf86337124e38f0603dd2c2f980567e809c423c17741d9988c0c57941304d41a2783ee1c0cdcf0d6339adf53c7');
INSERT INTO haligate_records.recorded_calls VALUES ('8b6f649c586b80', 1797742570637, NULL, '12025550123', '', '', '', '', '', '', 'NEAD-DL2', 'sip:sos@default-psap.example.test');
INSERT INTO haligate_records.schema_version VALUES (1);
INSERT INTO haligate_routing.boundaries VALUES (1, 'sip:west@example.test', '', '', '', -9223372036854775808, 9223372036854775807, '\x010600000001000000010300000001000000050000006666666666c652c000000000000044400000000000c052c000000000000044400000000000c052c0cdcccccccc0c44406666666666c652c0cdcccccccc0c44406666666666c652c00000000000004440');
INSERT INTO haligate_routing.boundaries VALUES (2, 'sip:east@example.test', '', '', '2025110100-2025110101', -9223372036854775808, 9223372036854775807, '\x010600000001000000010300000001000000050000000000000000c052c000000000000044409a99999999b952c000000000000044409a99999999b952c0cdcccccccc0c44400000000000c052c0cdcccccccc0c44400000000000c052c00000000000004440');
INSERT INTO haligate_routing.cells VALUES ('3101501234567', '{"site":{"geodetic":{"lat":40.05,"lon":-74.95,"shape":"point"}},"associated":{},"uri":"","esrd":"","never_waits":false,"radius":900}');
INSERT INTO haligate_routing.generation VALUES (3);
INSERT INTO haligate_routing.schema_version VALUES (1);
SELECT pg_catalog.setval('haligate_addresses.streets_id_seq', 2, true);
SELECT pg_catalog.setval('haligate_records.record_blocks_id_seq', 3, true);
SELECT pg_catalog.setval('haligate_records.recorded_views_id_seq', 1, false);
ALTER TABLE ONLY haligate_addresses.landmarks
    ADD CONSTRAINT landmarks_pkey PRIMARY KEY (key, street, number);
ALTER TABLE ONLY haligate_addresses.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (street, number, part);
ALTER TABLE ONLY haligate_addresses.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY haligate_addresses.spellings
    ADD CONSTRAINT spellings_pkey PRIMARY KEY (variant, name);
ALTER TABLE ONLY haligate_addresses.street_keys
    ADD CONSTRAINT street_keys_pkey PRIMARY KEY (key, street);
ALTER TABLE ONLY haligate_addresses.streets
    ADD CONSTRAINT streets_identity_key UNIQUE (identity);
ALTER TABLE ONLY haligate_addresses.streets
    ADD CONSTRAINT streets_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_calls.calls
    ADD CONSTRAINT calls_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_calls.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (name);
ALTER TABLE ONLY haligate_calls.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY haligate_esrks.esrks
    ADD CONSTRAINT esrks_pkey PRIMARY KEY (esrk);
ALTER TABLE ONLY haligate_esrks.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY haligate_lines.lines
    ADD CONSTRAINT lines_pkey PRIMARY KEY (number);
ALTER TABLE ONLY haligate_lines.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY haligate_nead.owners
    ADD CONSTRAINT owners_name_key UNIQUE (name);
ALTER TABLE ONLY haligate_nead.owners
    ADD CONSTRAINT owners_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_nead.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (mac);
ALTER TABLE ONLY haligate_nead.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY haligate_nead.suspects
    ADD CONSTRAINT suspects_pkey PRIMARY KEY (mac);
ALTER TABLE ONLY haligate_nead.user_owners
    ADD CONSTRAINT user_owners_pkey PRIMARY KEY (user_name, owner_name);
ALTER TABLE ONLY haligate_nead.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (name);
ALTER TABLE ONLY haligate_nead.versions
    ADD CONSTRAINT versions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_nead.zoned_buildings
    ADD CONSTRAINT zoned_buildings_pkey PRIMARY KEY (building);
ALTER TABLE ONLY haligate_records.record_blocks
    ADD CONSTRAINT record_blocks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_records.recorded_calls
    ADD CONSTRAINT recorded_calls_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_records.recorded_views
    ADD CONSTRAINT recorded_views_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_records.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
ALTER TABLE ONLY haligate_routing.boundaries
    ADD CONSTRAINT boundaries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_routing.cells
    ADD CONSTRAINT cells_pkey PRIMARY KEY (id);
ALTER TABLE ONLY haligate_routing.schema_version
    ADD CONSTRAINT schema_version_pkey PRIMARY KEY (version);
CREATE INDEX streets_by_town ON haligate_addresses.streets USING btree (town, state);
CREATE INDEX calls_by_serial ON haligate_calls.calls USING btree (serial);
CREATE INDEX points_by_owner ON haligate_nead.points USING btree (owner, version) WHERE (owner IS NOT NULL);
CREATE INDEX record_blocks_by_time ON haligate_records.record_blocks USING btree (latest, id);
CREATE INDEX record_blocks_long ON haligate_records.record_blocks USING btree (latest, earliest) WHERE ((latest - earliest) > 60000);
CREATE INDEX recorded_calls_by_esrk ON haligate_records.recorded_calls USING btree (substr(esrk, (length(esrk) - 3)), started) WHERE (esrk <> ''::text);
CREATE INDEX recorded_calls_by_imei ON haligate_records.recorded_calls USING btree (substr(imei, (length(imei) - 3)), started) WHERE (imei <> ''::text);
CREATE INDEX recorded_calls_by_imsi ON haligate_records.recorded_calls USING btree (substr(imsi, (length(imsi) - 3)), started) WHERE (imsi <> ''::text);
CREATE INDEX recorded_calls_by_msisdn ON haligate_records.recorded_calls USING btree (substr(msisdn, (length(msisdn) - 3)), started) WHERE (msisdn <> ''::text);
CREATE INDEX recorded_calls_by_start ON haligate_records.recorded_calls USING btree (started, id);
CREATE INDEX recorded_calls_by_uri ON haligate_records.recorded_calls USING btree (uri, started) WHERE (uri <> ''::text);
CREATE INDEX recorded_calls_open ON haligate_records.recorded_calls USING btree (started, id) WHERE (ended IS NULL);
CREATE INDEX recorded_views_by_call ON haligate_records.recorded_views USING btree (call, "time");
CREATE INDEX recorded_views_by_time ON haligate_records.recorded_views USING btree ("time");
CREATE INDEX boundaries_by_uri ON haligate_routing.boundaries USING btree (uri, service);
ALTER TABLE ONLY haligate_nead.user_owners
    ADD CONSTRAINT user_owners_owner_name_fkey FOREIGN KEY (owner_name) REFERENCES haligate_nead.owners(name) ON DELETE CASCADE;
ALTER TABLE ONLY haligate_nead.user_owners
    ADD CONSTRAINT user_owners_user_name_fkey FOREIGN KEY (user_name) REFERENCES haligate_nead.users(name) ON DELETE CASCADE;
