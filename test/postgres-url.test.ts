import { execFileSync } from 'node:child_process'
import { chmodSync, chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { readAddress } from '../packages/postgres/src/address.js'
import { startPostgres } from '../scripts/postgres.js'
import { failure } from './support/executive.js'
import { connection, faultyLine, newDatabase, newName, newSchema, schemaOf } from './support/postgres.js'
import { open } from './support/store.js'

const ask = async (tp, text) => (await tp.run([['query', text]]))[0].rows[0]
const refusal = async (store) => (await failure(open({}, { store }))).message

test('a node with listen=false notifies nobody', async () => {
  const store = newSchema('listen=false')
  const channel = `"tpos ${schemaOf(store)}"`
  const listener = await connection(store)
  const heard = []
  await listener.on('notification', ({ payload }) => heard.push(payload)).query(`LISTEN ${channel}`)
  const tp = await open({}, { store })
  await tp.submit('DO', [], { client: await connection(store) })
  await tp.submit('DO', [])
  await tp.close()
  await listener.query(`NOTIFY ${channel}, 'last'`)
  expect(heard).toEqual(['last'])
})

test('the database, the settings and the parameters of other tools are taken from the URL', async () => {
  const name = `${newName()} #$/`
  const named = await newDatabase(name)
  const bare = inject('postgres').replace(/postgres$/, '')
  const others =
    'connection_limit=5&pool_timeout=0&pgbouncer=true&supa=base-pooler.x&connect_timeout=0&application_name=shop&sslmode=disable'
  for (const store of [
    `${named.replace('postgres', 'POSTGRESQL')}?ssl=false`,
    `${bare}?dbname=${encodeURIComponent(name)}&${others}`,
    `${bare}?database=${encodeURIComponent(name)}&pool=2&pool=2`,
  ]) {
    const tp = await open({}, { store: `${store}&options=-c%20work_mem%3D5MB&lock_timeout=1234` })
    const row = await ask(
      tp,
      "SELECT current_database() db, current_setting('work_mem') mem, current_setting('lock_timeout') wait",
    )
    expect(row).toEqual({ db: name, mem: '5MB', wait: '1234ms' })
  }
})

test.each([
  ['h/db?sslMode=require', 'Write it as sslmode'],
  ['h/db?ssl_mode=require', 'Write it as sslmode'],
  ['h/db?sslmod=require', '"sslmod"'],
  ['h/db?sslidentity=me.p12', '"sslidentity"'],
  ['h/db?sslmode=', '`sslmode`'],
  ['h/db?sslmode=require&sslmode=disable', 'twice'],
  ['h/db?schema=a&schema=b', 'twice'],
  ['h/db?ssl=true&sslmode=disable', 'turns TLS off'],
  ['h/db?channel_binding=require&ssl=0', 'turns TLS off'],
  ['h/db?sslmode=verify-full&sslaccept=accept_invalid_certs', 'both'],
  ['h/db?sslcert=ca.pem', 'sslrootcert'],
  ['h/db?dbname=other', 'two databases'],
  ['h/db?target_session_attrs=standby', '`target_session_attrs`'],
  ['h/db?client_encoding=LATIN1', 'UTF8'],
  ['h/db?gssencmode=require', '`gssencmode`'],
  ['h/db?statement_timeout=30s', 'milliseconds'],
  ['h/db?port=5432x', 'port'],
  ['h:1,i:2/db', 'several hosts'],
  ['h,i/db', 'several hosts'],
  ['h/db?host=h,i', 'several hosts'],
  ['h/db#schema=a', 'must read'],
  ['h/db&password=hunter2', 'Put ?'],
  ['h/db?user=me?password=hunter2', 'Put &'],
  ['h/db?schema=a;password=hunter2', '`schema`'],
  ['h?hunter=2@h/db', 'a parameter that'],
])('postgres://…@%s is refused', (rest, text) => {
  const read = () => readAddress(`postgres://me:hunter2@${rest}`)
  expect(read).toThrow(text)
  expect(read).not.toThrow('hunter')
})

test('connect_timeout limits the wait for a silent server', async () => {
  const line = await faultyLine(newSchema('timeout=1h&connect_timeout=1'))
  line.isSilent = true
  expect(await refusal(line.url)).toContain('timeout')
})

test('what asks for TLS does not run without it', async () => {
  for (const query of [
    'sslmode=require',
    'channel_binding=require',
    'sslaccept=strict',
    'sslaccept=accept_invalid_certs',
    'ssl_min_protocol_version=TLSv1.3',
  ])
    expect(await refusal(newSchema(query))).toContain('Turn TLS on')
})

describe('with a self-signed certificate for localhost', () => {
  const dir = mkdtempSync(join(tmpdir(), 'tpos-tls-'))
  const [cert, key, hba] = ['cert.pem', 'key.pem', 'hba.conf'].map((name) => join(dir, name))
  let server: Awaited<ReturnType<typeof startPostgres>>
  const at = (query, host = '127.0.0.1') => newSchema(query, server.url.replace('127.0.0.1', host))

  beforeAll(async () => {
    const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost'.split(' ')
    execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' })
    const rules = ['trusted 127.0.0.1/32 trust', 'plain 127.0.0.1/32 password', 'all 127.0.0.1/32 scram-sha-256']
    writeFileSync(hba, rules.map((rule) => `hostssl all ${rule}\n`).join(''))
    chmodSync(dir, 0o755)
    chmodSync(key, 0o600)
    if (process.getuid() === 0) chownSync(key, 65534, 65534)
    server = await startPostgres({ ssl: 'on', ssl_cert_file: cert, ssl_key_file: key, hba_file: hba, fsync: 'off' })
  }, 60_000)

  afterAll(async () => {
    await server?.stop()
    rmSync(dir, { recursive: true })
  })

  test('an error of TLS says so, and gives the way out', async () => {
    for (const [store, text] of [
      [at('sslmode=require'), /certificate was not accepted.*sslrootcert.*no-verify/],
      [at(`sslrootcert=${cert}`), /certificate was not accepted.*a name that it lists/],
      [at(`sslrootcert=${cert}.gone`), /`sslrootcert` cannot be read.*Correct its path/],
      [at(`sslmode=no-verify&sslcert=${cert}&sslkey=${cert}`), /client's TLS certificate/],
      [at(''), /add \?sslmode=verify-full/],
    ]) {
      const error = await failure(open({}, { store }))
      expect(error.message).toMatch(text)
      expect(inspect(error)).not.toMatch(new RegExp(`is running|${new URL(store).password}`))
    }
  })

  test('each way out works', async () => {
    for (const [store, version] of [
      [at(`sslmode=verify-full&sslrootcert=${cert}&channel_binding=require`, 'localhost'), 'TLSv1.3'],
      [at(`uselibpqcompat=true&sslmode=verify-ca&sslrootcert=${cert}`), 'TLSv1.3'],
      [at('sslmode=no-verify&ssl_max_protocol_version=TLSv1.2'), 'TLSv1.2'],
      [at('sslaccept=accept_invalid_certs'), 'TLSv1.3'],
    ]) {
      const tp = await open({}, { store })
      expect(await ask(tp, 'SELECT version FROM pg_stat_ssl WHERE pid = pg_backend_pid()')).toEqual({ version })
    }
  })

  test('channel_binding=require refuses any other login', async () => {
    const admin = await open({}, { store: at('sslmode=no-verify') })
    await admin.run([['query', 'CREATE ROLE trusted LOGIN SUPERUSER']])
    for (const user of ['trusted', 'plain'])
      expect(await refusal(at(`sslmode=no-verify&channel_binding=require&user=${user}`))).toContain('channel binding')
  })
})
