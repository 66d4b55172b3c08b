import { expect, test } from 'vitest'
import { nextAfter } from './schedule-rule.js'

/** The occurrences after a time, in UTC, each worked out just after the one before. */
async function occurrences(cron, timeZone, from, count) {
  const times = [Date.parse(from)]
  while (times.length <= count) times.push(await nextAfter({ cron, timeZone }, times.at(-1) + 3, times.at(-1)))
  return times.slice(1).map((time) => new Date(time).toISOString().slice(5, 16))
}

test.each([
  [
    'a time that spring skips fires as the clocks change',
    '30 2 * * *',
    'Europe/Paris',
    '2027-03-27T00:00Z',
    ['03-27T01:30', '03-28T01:00', '03-29T00:30'],
  ],
  [
    'a time that autumn repeats fires once',
    '30 2 * * *',
    'Europe/Paris',
    '2027-10-30T00:00Z',
    ['10-30T00:30', '10-31T00:30', '11-01T01:30'],
  ],
  [
    'the same holds in another zone',
    '30 1 * * *',
    'America/New_York',
    '2027-11-06T12:00Z',
    ['11-07T05:30', '11-08T06:30'],
  ],
  [
    'an hourly line keeps its pace in spring',
    '0 * * * *',
    'Europe/Paris',
    '2027-03-27T23:30Z',
    ['03-28T00:00', '03-28T01:00', '03-28T02:00'],
  ],
  [
    'an hourly line keeps its pace in autumn',
    '0 * * * *',
    'Europe/Paris',
    '2027-10-30T23:30Z',
    ['10-31T00:00', '10-31T01:00', '10-31T02:00'],
  ],
  ['without a zone a line is in UTC', '0 2 * * *', undefined, '2027-07-01T00:00Z', ['07-01T02:00']],
])('%s', async (_, cron, timeZone, from, expected) => {
  expect(await occurrences(cron, timeZone, from, expected.length)).toEqual(expected)
})

test('an interval keeps in step, and skips what it has missed', async () => {
  expect([await nextAfter({ every: 100 }, 1003, 1000), await nextAfter({ every: 100 }, 1750, 1000)]).toEqual([
    1100, 1800,
  ])
})
