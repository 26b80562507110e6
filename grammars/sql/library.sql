-- A lending library: its tables, some rows, and the reports that its staff run.
BEGIN TRANSACTION;

CREATE TABLE IF NOT EXISTS subjects (
    id     INTEGER PRIMARY KEY,
    parent INTEGER REFERENCES subjects (id) ON DELETE SET NULL,
    name   VARCHAR(80) NOT NULL UNIQUE
);

CREATE TABLE books (
    id      INTEGER PRIMARY KEY,
    subject INTEGER NOT NULL REFERENCES subjects,
    title   TEXT NOT NULL,
    year    SMALLINT CHECK (year BETWEEN 1450 AND 2100),
    price   DECIMAL(8, 2) DEFAULT 0.00 NOT NULL
);

CREATE TABLE loans (
    book     INTEGER NOT NULL,
    reader   INTEGER NOT NULL,
    lent     DATE NOT NULL,
    returned DATE,
    CONSTRAINT one_a_day PRIMARY KEY (book, lent),
    FOREIGN KEY (book) REFERENCES books (id) ON DELETE CASCADE ON UPDATE RESTRICT
);

CREATE INDEX open_loans ON loans (reader, lent DESC) WHERE returned IS NULL;
ALTER TABLE loans ADD COLUMN fine DECIMAL(6, 2) DEFAULT 0;

INSERT INTO subjects (id, parent, name)
VALUES (1, NULL, 'Science'), (2, 1, 'Computing'), (3, 2, 'Compilers'), (4, NULL, 'Children''s');

INSERT INTO books (id, subject, title, year, price)
VALUES (1, 3, 'Stacks and States', 1977, 41.50),
       (2, 3, 'A Walk in the Forest', 1986, 38.00),
       (3, 4, 'The Else That Dangled', 2004, 9.95);

/* Every subject with its path from the top. */
WITH RECURSIVE paths (id, path, depth) AS (
    SELECT id, name, 0 FROM subjects WHERE parent IS NULL
    UNION ALL
    SELECT s.id, p.path || ' / ' || s.name, p.depth + 1
    FROM subjects AS s JOIN paths p ON s.parent = p.id
)
SELECT p.path, count(b.id) AS titles, coalesce(sum(b.price), 0) AS worth
FROM paths p LEFT OUTER JOIN books b ON b.subject = p.id
GROUP BY p.path
HAVING count(*) > 0 OR min(p.depth) = 0
ORDER BY titles DESC, p.path
LIMIT 20 OFFSET :skipped;

CREATE VIEW popularity AS
SELECT b.*,
       rank() OVER (PARTITION BY b.subject ORDER BY l.times DESC NULLS LAST) AS place,
       CASE WHEN l.times >= 10 THEN 'often'
            WHEN l.times IS NOT NULL THEN 'seldom'
            ELSE 'never'
       END AS "how often"
FROM books b
LEFT JOIN (SELECT book AS id, count(DISTINCT reader) times FROM loans GROUP BY book) l USING (id);

select title, cast(price * (1 - 0.15) as decimal(8, 2)) as offer
from books
where year not between 1990 and 1999
  and title not like '%\_draft' escape '\'
  and subject in (2, 3)
  and price > all (select price from books where subject = 4)
  and not exists (select 1 from loans where loans.book = books.id and returned is null);

UPDATE loans
SET fine = fine + 0.25 * (days_between(lent, ?) - 28), returned = ?
WHERE reader = $1 AND returned IS NULL
RETURNING book, fine;

DELETE FROM books
WHERE id IN (SELECT id FROM books WHERE year < 1950 EXCEPT SELECT book FROM loans);

DROP VIEW IF EXISTS popularity CASCADE;
COMMIT;
