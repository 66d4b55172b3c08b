import { readFileSync } from 'node:fs'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { build } from 'tsup'

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url))

/** Bundles the simulator with the executive's source, and gives `simulate`. A race's patch is applied on the way. */
export async function bundle(race) {
  const name = race ? `race-${race.name}` : 'simulate'
  const outDir = pathOf('../../../../.cache/simulation')
  let patches = 0
  const patch = ({ path }) => {
    const parts = readFileSync(path, 'utf8').split(race.guard)
    patches += parts.length - 1
    return { contents: parts.join(race.without), loader: 'ts' }
  }
  const plugin = { name, setup: ({ onLoad }) => onLoad({ filter: /packages.\w+.src.*\.ts$/ }, patch) }
  await build({
    config: false,
    entry: { [name]: pathOf('simulate.ts') },
    outDir,
    format: 'esm',
    target: 'node20',
    splitting: false,
    loader: { '.sql': 'text' },
    removeNodeProtocol: false,
    silent: true,
    esbuildPlugins: race ? [plugin] : [],
  })
  if (race && patches !== 1) throw new Error(`the guard of ${race.name} is in ${patches} places. Update races.js.`)
  return (await import(pathToFileURL(`${outDir}/${name}.js`))).simulate
}
