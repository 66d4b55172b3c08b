import { SealedUnit } from '@tpos/store'
import { expect, test } from 'vitest'
import { Forecast } from './forecast.js'

const callFor = (item: string) => ({ input: JSON.stringify({ item }), options: {} })

test('a record that only fills a window is not taken for a fixed one, and a fixed one is', () => {
  const forecast = new Forecast()
  for (const window of ['xyxxxxxxxxxxxxxx', 'xxxxxxxxxxxxxxxx']) {
    for (const item of window) {
      const records = [`t\0${item}`, 't\0sum'].map((id): [string, string] => [id, '1'])
      forecast.learn(callFor(item), new SealedUnit(SealedUnit.of(0, true, undefined, records, records)))
    }
    expect([...(forecast.footprintOf(callFor('z'))?.records.keys() ?? [])].sort()).toEqual(['t\0sum', 't\0z'])
  }
})
