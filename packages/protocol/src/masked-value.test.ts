import { inspect } from 'node:util'
import { expect, test } from 'vitest'
import { maskText } from './masked-text.js'
import { maskCredentials } from './masked-value.js'

const SECRET = 'made-up'
const printed = (value: unknown): string => inspect(value, { depth: null, showHidden: true })

const PRINTABLE = {
  headers: { Authorization: `Bearer ${SECRET}`, 'proxy-authorization': SECRET, 'X-Goog-Api-Key': SECRET },
  cookies: { cookie: `a=1; b=${SECRET}`, 'set-cookie': ['a=1', `b=${SECRET}; Path=/`] },
  'header text': { _header: `GET / HTTP/1.1\r\nCookie: a="1"; b=${SECRET}\r\nauthorization:Basic ${SECRET}\r\n` },
  rawHeaders: ['Host', 'example.com', 'Set-Cookie', SECRET],
  'a bare token': [`Headers.append: "Bearer ${SECRET}\n" is invalid`, `Bearer ${SECRET.repeat(3)} was refused`],
  'a map': new Map([['cookie', SECRET]]),
  'an auth option': [{ auth: `ann:${SECRET}` }, { auth: { username: 'ann', password: SECRET } }],
  URLs: [
    `postgres://ann:p@${SECRET}@db/x`,
    `redis://:${SECRET}@db`,
    `http://ann:a/${SECRET}@db`,
    `/x?a=1&api_key=${SECRET}`,
  ],
}

test.each(Object.entries(PRINTABLE))('%s: masked as a value, as JSON and as printed text', (_, value) => {
  const before = printed(value)
  expect(printed(maskCredentials(value))).not.toContain(SECRET)
  expect(maskText(inspect(value, { depth: null }))).not.toContain(SECRET)
  expect(maskText(JSON.stringify(value))).not.toContain(SECRET)
  expect(maskText(JSON.stringify(JSON.stringify(value)))).not.toContain(SECRET)
  expect(printed(value)).toBe(before)
})

test.each(
  Object.entries({
    Headers: new Headers({ authorization: SECRET }),
    URL: new URL(`https://ann:${SECRET}@example.com`),
    'a symbol key': { [Symbol('headers')]: { authorization: ['Authorization', SECRET] } },
    'a name and a value': [{ name: 'Cookie', value: SECRET }],
    'a cause': new AggregateError([new Error('a', { cause: new DOMException(`https://ann:${SECRET}@example.com`) })]),
  }),
)('%s: masked', (_, value) => {
  expect(printed(value)).toContain(SECRET)
  expect(printed(maskCredentials(value))).not.toContain(SECRET)
})

test('headers that are kept as bytes are masked', () => {
  expect(maskCredentials([Buffer.from('cookie'), Buffer.from(SECRET)])).toEqual([Buffer.from('cookie'), '***'])
  expect(maskCredentials(Buffer.from(`GET / HTTP/1.1\r\nCookie: ${SECRET}\r\n`))).toBe(
    'GET / HTTP/1.1\r\nCookie: ***\r\n',
  )
})

test('a masked error keeps its type, its cycles and all else', () => {
  const error = Object.assign(new RangeError(`https://ann:${SECRET}@example.com/a failed`), { code: 'BAD', self: {} })
  error.self = error
  const masked = maskCredentials(error) as typeof error
  expect(masked).toBeInstanceOf(RangeError)
  expect(masked).toMatchObject({ code: 'BAD', message: 'https://ann:***@example.com/a failed' })
  expect(masked.stack).toBe(error.stack?.replace(SECRET, '***'))
  expect(masked.self).toBe(masked)
})

test.each([
  'Invalid cookie: it has expired',
  'http://example.com:8080/@ann',
  'at file:///app/node_modules/@acme/cookie.js:1:2',
  { cookie: false, auth: 'failed', fields: { password: 'is too short' }, at: new Date(0) },
  new Error('plain'),
])('%s holds no credentials, and is given back as it is', (value) => {
  expect(maskCredentials(value)).toBe(value)
})
