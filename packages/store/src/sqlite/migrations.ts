import { type Database, scalar, transact } from './driver.js'
import { FORMAT_3 } from './format-3.js'

/** "tpos" in ASCII. */
export const APPLICATION_ID = 0x74706f73

/** A file of format N has had the first N of these. A released one is never edited. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE records (
     table_name TEXT NOT NULL,
     key TEXT NOT NULL,
     value TEXT NOT NULL,
     PRIMARY KEY (table_name, key)
   ) WITHOUT ROWID;

   CREATE TABLE jobs (
     seq INTEGER PRIMARY KEY,
     id TEXT NOT NULL UNIQUE,
     status TEXT NOT NULL,
     keyword TEXT NOT NULL,
     priority INTEGER NOT NULL,
     user TEXT,
     key TEXT,
     fingerprint TEXT,
     steps INTEGER NOT NULL,
     tries INTEGER NOT NULL DEFAULT 0,
     crashes INTEGER NOT NULL DEFAULT 0,
     lease INTEGER NOT NULL DEFAULT 0,
     started INTEGER NOT NULL DEFAULT 0,
     submitted_at INTEGER NOT NULL,
     due_at INTEGER,
     ended_at INTEGER,
     terms TEXT NOT NULL,
     input TEXT NOT NULL,
     state TEXT NOT NULL,
     outcome TEXT NOT NULL
   );
   CREATE INDEX jobs_delayed ON jobs (due_at, keyword) WHERE status = 'delayed';
   CREATE INDEX jobs_waiting ON jobs (keyword, priority) WHERE status = 'waiting';
   CREATE INDEX jobs_suspect ON jobs (crashes) WHERE status = 'suspect';
   CREATE INDEX jobs_running ON jobs (seq) WHERE status = 'running';
   CREATE INDEX jobs_failed ON jobs (seq) WHERE status = 'failed';
   CREATE INDEX jobs_failed_at ON jobs (ended_at) WHERE status = 'failed';
   CREATE INDEX jobs_ended ON jobs (ended_at) WHERE status = 'done' OR status = 'cancelled';

   CREATE TABLE receipts (
     epoch TEXT PRIMARY KEY,
     serial INTEGER NOT NULL,
     refused TEXT NOT NULL,
     at INTEGER NOT NULL
   ) WITHOUT ROWID;`,

  `CREATE TABLE conversations (
     terminal TEXT PRIMARY KEY,
     prompt TEXT NOT NULL,
     keyword TEXT NOT NULL,
     expires_at INTEGER NOT NULL,
     state TEXT NOT NULL,
     turn TEXT NOT NULL
   );
   CREATE INDEX conversations_expiry ON conversations (expires_at);

   CREATE TABLE letters (
     seq INTEGER PRIMARY KEY AUTOINCREMENT,
     mailbox TEXT NOT NULL,
     expires_at INTEGER,
     value TEXT NOT NULL
   );
   CREATE INDEX letters_order ON letters (mailbox, seq, expires_at);
   CREATE INDEX letters_expiry ON letters (expires_at) WHERE expires_at IS NOT NULL;`,

  FORMAT_3,
]

/** Brings a file up to date, all the way or not at all. */
export function migrate(db: Database, migrations: readonly string[] = MIGRATIONS): void {
  const version = scalar<number>(db, 'PRAGMA user_version')
  if (version === migrations.length) return
  transact(db, () => {
    for (const sql of migrations.slice(version)) db.exec(sql)
    db.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}`)
  })
}
