// Checks the import graph of all packages, type imports included. The graph is dependency-cruiser's.
import { readdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { cruise } from 'dependency-cruiser'
import extractTSConfig from 'dependency-cruiser/config-utl/extract-ts-config'

const MAX_CIRCLE = 5
const MAX_LOOSE_FILES = 8
const EXECUTIVE = 'packages/executive/src'

const forbidden = [
  {
    name: 'a room of the executive may import only itself, transaction/ and host/',
    severity: 'error',
    from: { path: `^${EXECUTIVE}/([^/]+)/` },
    to: { path: `^${EXECUTIVE}/`, pathNot: `^${EXECUTIVE}/($1|transaction|host)/` },
  },
]

const { output } = await cruise(
  ['packages'],
  {
    includeOnly: '^packages/[^/]+/src/',
    exclude: '\\.test\\.ts$|node_modules',
    tsPreCompilationDeps: true,
    validate: true,
    ruleSet: { forbidden, options: { tsConfig: { fileName: 'tsconfig.json' } } },
  },
  {},
  { tsConfig: extractTSConfig('tsconfig.json') },
)

const imports = new Map(output.modules.map(({ source, dependencies }) => [source, dependencies.map((d) => d.resolved)]))

function reachableFrom(file) {
  const reached = new Set(imports.get(file))
  for (const each of reached) for (const next of imports.get(each) ?? []) reached.add(next)
  return reached
}

/** A circle is all the files that can reach each other, by however many loops. */
function circles() {
  const reach = new Map([...imports.keys()].map((file) => [file, reachableFrom(file)]))
  const all = [...reach].map(([file, reached]) => [...reached].filter((other) => reach.get(other)?.has(file)).sort())
  return [...new Map(all.filter((files) => files.length > 0).map((files) => [files[0], files])).values()]
}

const faults = output.summary.violations.map(({ rule, from, to }) => `${from} imports ${to}: ${rule.name}.`)
for (const files of circles()) {
  const list = files.map((file) => `\n  ${file}`).join('')
  if (new Set(files.map(dirname)).size > 1) faults.push(`This circle of imports crosses a folder:${list}`)
  else if (files.length > MAX_CIRCLE) faults.push(`This circle of imports has more than ${MAX_CIRCLE} files:${list}`)
}
const loose = readdirSync(EXECUTIVE).filter((name) => name.endsWith('.ts'))
if (loose.length > MAX_LOOSE_FILES)
  faults.push(`${EXECUTIVE} has ${loose.length} files at its top, and may have ${MAX_LOOSE_FILES}. Give them a room.`)

for (const fault of faults) console.error(fault)
if (faults.length === 0) console.log(`The imports of ${imports.size} files are in order.`)
process.exitCode = faults.length > 0 ? 1 : 0
