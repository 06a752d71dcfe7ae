CREATE TABLE author (id INTEGER PRIMARY KEY, name TEXT NOT NULL, email TEXT);
CREATE TABLE book (id INTEGER PRIMARY KEY, title TEXT NOT NULL, year INTEGER, author INTEGER);
INSERT INTO author VALUES (1, 'Ada', 'ada@example.org'), (2, 'Ben', NULL);
INSERT INTO book VALUES (10, 'Tides', 1999, 1), (11, 'Dunes', NULL, NULL);
