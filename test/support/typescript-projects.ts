// Small projects in TypeScript, each with the answer of its processor. A processor is the file named `p`.
const COMMON = `EXIT: () => process.exit(1), HAS_TSX: () => Symbol.for('tsx:global-cjs-loader-count') in globalThis`
const processor = (head, answer) =>
  `${head}\nexport default { name: 'p', keywords: { ASK: async () => ${answer}, ${COMMON} } }`
const MODULE = { 'package.json': '{ "type": "module" }' }

const FEATURES = {
  'base.json': '{ "compilerOptions": { "experimentalDecorators": true, "useDefineForClassFields": false } }',
  'tsconfig.json': `{ "extends": "./base.json", // with a comment
    "compilerOptions": { "paths": { "~/*": ["./gone/*", "./lib/*"] } } }`,
  'lib/word.ts':
    'export enum Word { Hi = "hi" }\nexport type Name = string\nexport let n = 0\nexport const up = () => ++n',
  'lib/word.js': 'throw new Error("an old build")',
  'lib/index.ts': 'export * from "./word"\nexport { Word as Same } from "./word.js"',
  'old.cjs': 'exports.old = 1',
  'node_modules/dual/package.json': '{ "exports": { "import": "./a.mjs", "require": "./b.cjs" } }',
  'node_modules/dual/a.mjs': 'export const how = "import"',
  'node_modules/dual/b.cjs': 'exports.how = "require"',
  'p.ts': processor(
    `import { basename } from 'path'
    import { Word, Name, n } from '~/word'
    import { Same, up } from './lib'
    import { old } from './old.cjs'
    import { how } from 'dual'
    const marked: Name[] = []
    class A { @((_: object, key: string) => void marked.push(key)) field?: number }
    up()`,
    '[Word.Hi, Same === Word, n, old, marked, Object.keys(new A()), basename(import.meta.url), how]',
  ),
}
const featured = (how) => ['hi', true, 1, 1, ['field'], [], 'p.ts', how]
const ENUM = 'export enum E { A = 7 }'

/** `quick` marks those that must load without tsx on every version of Node. */
export const PROJECTS = [
  ['ES modules', { ...FEATURES, ...MODULE }, featured('import'), 'quick'],
  ['CommonJS', FEATURES, featured('require'), 'quick'],
  [
    'a circle of imports with a top-level await',
    {
      'p.mts': processor('import { b } from "./b.mjs"\nexport function a() { return 3 }', 'b'),
      'b.mts': 'import { a } from "./p.mjs"\nexport const b: number = await a()',
    },
    3,
  ],
  [
    'JSON, and a later import that shares a module',
    {
      ...MODULE,
      'p.ts': processor('import { one } from "./n.json"\nimport "./state"', '[one, (await import("./late")).seen]'),
      'n.json': '{ "one": 1 }',
      'state.ts': 'globalThis.loads = (globalThis.loads ?? 0) + 1',
      'late.ts': 'import "./state"\nexport const seen: number = globalThis.loads',
    },
    [1, 1],
  ],
  [
    'a package that imports a path which it is given',
    {
      'p.mts': processor(
        'import load from "runner"\nimport { E } from "./e.mjs"',
        '(await load(new URL("./m.mts", import.meta.url))).E === E',
      ),
      'e.mts': ENUM,
      'm.mts': 'export { E } from "./e.mjs"\nenum Other {}',
      'node_modules/runner/index.js': 'module.exports = (url) => import(url)',
    },
    true,
  ],
  ...[
    ['requires', 'module.exports = (url) => require("./later.js")(url)'],
    ['imports', 'module.exports = async (url) => (await import("./later.js")).default(url)'],
  ].map(([how, index]) => [
    `a package that only later ${how} its file that imports a path`,
    {
      'p.mts': processor('import load from "runner"', '(await load(new URL("./m.mts", import.meta.url))).Other.B'),
      'm.mts': 'export enum Other { B = 4 }',
      'node_modules/runner/index.js': index,
      'node_modules/runner/later.js': 'module.exports = (url) => import(url)',
    },
    4,
  ]),
  [
    'a package with a top-level await',
    {
      'p.mts': processor('import n from "slow"', 'n'),
      'node_modules/slow/package.json': '{ "type": "module", "exports": "./index.js" }',
      'node_modules/slow/index.js': 'export default await 4',
    },
    4,
  ],
  ['JavaScript that imports it', { 'p.mjs': processor('import { E } from "./e.mjs"', 'E.A'), 'e.mts': ENUM }, 7],
  [
    'JavaScript that imports it through `paths`',
    {
      'p.mjs': processor('import { E } from "~/e.mjs"', 'E.A'),
      'lib/e.mts': ENUM,
      'tsconfig.json': '{ "compilerOptions": { "allowJs": true, "paths": { "~/*": ["./lib/*"] } } }',
    },
    7,
  ],
  ['JavaScript that imports it later', { 'p.mjs': processor('', '(await import("./e.mts")).E.A'), 'e.mts': ENUM }, 7],
  [
    'JavaScript that requires it',
    {
      'p.cjs': 'const { E } = require("./e.ts")\nmodule.exports = { name: "p", keywords: { ASK: () => E.A } }',
      'e.ts': ENUM,
    },
    7,
  ],
]
