import { afterAll, onTestFinished } from 'vitest'
import { declare, opener, openStore } from '../driving.js'

/**
 * As `opener`, but where a place can `empty` itself of all that concerns jobs, each test passes its store on to the
 * next. A new store on PostgreSQL costs ten times what a test does.
 */
export function sharingOpener(newPlace) {
  const openAlone = opener(newPlace)
  let kept: unknown
  afterAll(() => kept?.store.close())

  return async function open(retention) {
    if (retention) return openAlone(retention)
    const { place = newPlace(), store: inherited } = kept ?? {}
    kept = undefined
    if (!place.empty) return openAlone({}, place)

    const stores = []
    const adopt = (store) => {
      stores.push(store)
      return Object.assign(store, { reopen: () => store.close().then(openAnother), openAnother })
    }
    const openAnother = () => openStore(place).then(adopt)
    onTestFinished(async ({ task }) => {
      // Tests close only the stores before their latest.
      const store = task.result.state === 'pass' ? stores.pop() : undefined
      await Promise.all(stores.map((each) => each.close()))
      if (!store) return
      kept = { place, store }
      await declare(store, { processors: [] })
      await place.empty()
      await store.survey()
    })
    return inherited ? adopt(inherited) : openAnother()
  }
}
