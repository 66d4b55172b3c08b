import { type Declaration, FAILED_SERVICE, type ListedKeyword } from '../declaration.js'
import { CHUNK, type Database, distinct, prepareAll, type Statement } from './driver.js'

const UNLISTED = 'FROM jobs INDEXED BY jobs_unlisted WHERE unlisted IS NOT NULL'

const SQL = {
  find: 'SELECT listing FROM keywords WHERE upper_keyword = ?',
  all: 'SELECT listing FROM keywords ORDER BY upper_keyword',
  put: 'INSERT OR REPLACE INTO keywords VALUES (?, ?)',
  remove: 'DELETE FROM keywords WHERE upper_keyword = ?',
  nextUnlisted: `SELECT min(keyword) AS value ${UNLISTED} AND keyword > ?`,
  adopt: `UPDATE jobs SET keyword = ?, priority = iif(unlisted = 'priority', ?, priority), unlisted = NULL
    WHERE seq IN (SELECT seq ${UNLISTED} AND keyword = ? LIMIT ${CHUNK})`,
}

/** The `keywords` table, from which producers learn what the executive's code has. */
export class Keywords {
  private readonly sql: Record<keyof typeof SQL, Statement>

  constructor(db: Database) {
    this.sql = prepareAll(db, SQL)
  }

  find(keyword: string): ListedKeyword | undefined {
    const row = this.sql.find.get<{ listing: string }>(keyword.toUpperCase())
    return row && JSON.parse(row.listing)
  }

  all(): ListedKeyword[] {
    return this.sql.all.all<{ listing: string }>().map(({ listing }) => JSON.parse(listing))
  }

  declare({ keywords, isWhole }: Declaration): void {
    if (isWhole) this.sql.remove.run(FAILED_SERVICE)
    for (const listed of keywords) this.sql.put.run(listed.keyword.toUpperCase(), JSON.stringify(listed))
  }

  /** Gives some unlisted jobs their keyword. Says whether there may be more. */
  adopt(): boolean {
    let changes = 0
    for (const spelling of distinct(this.sql.nextUnlisted, '')) {
      const listed = this.find(spelling)
      if (listed) changes += Number(this.sql.adopt.run(listed.keyword, listed.priority, spelling).changes)
      if (changes >= CHUNK) return true
    }
    return false
  }
}
