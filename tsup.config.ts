import { readFileSync } from 'node:fs'
import { defineConfig, type Options } from 'tsup'
import { dependencies } from './package.json'

const common: Options = {
  target: 'node20',
  platform: 'node',
  removeNodeProtocol: false,
  loader: { '.sql': 'text' },
}

// Jest refuses `import()` in CommonJS, unless Node was given a flag. These modules can all be required.
const requireLazily = {
  name: 'require-lazily',
  renderChunk: (code: string) => ({
    code: code.replace(
      /await import\(("(?:croner|ws|node:[\w/]+)")\)/g,
      'await { ...require($1), default: require($1) }',
    ),
  }),
}

// esbuild renames each `require` that comes from `createRequire`. Next.js would then not see these packages, and would
// leave them out of a standalone build.
const RENAMED_REQUIRE = new RegExp(
  `\\brequire\\d+(?=(\\.resolve)?\\("(${Object.keys(dependencies).join('|')})["/])`,
  'g',
)
const plainRequire = {
  name: 'plain-require',
  renderChunk: (code: string) => ({ code: code.replace(RENAMED_REQUIRE, 'require') }),
}

const commonJs: Options = {
  ...common,
  format: 'cjs',
  define: { 'import.meta.url': 'importMetaUrl' },
  inject: ['scripts/import-meta-url.js'],
}

const library = {
  index: 'packages/tpos/src/index.ts',
  testing: 'packages/tpos/src/testing.ts',
  producer: 'packages/tpos/src/producer.ts',
  kernel: 'packages/kernel/src/public.ts',
  processor: 'packages/processor/src/index.ts',
  lab: 'packages/lab/src/public.ts',
  cam: 'packages/cam/src/public.ts',
}
const client = { client: 'packages/tds/src/client/index.ts' }
// For `await using`, in projects that have neither that library nor Node's types.
const banner = '/// <reference lib="esnext.disposable" />'

// Next.js reads every file beside tpos's code, and refuses a `.d.cts` file as CommonJS that has `import` in it.
const commonJsTypes: Options = {
  ...common,
  entry: { ...library, ...client },
  format: 'cjs',
  outDir: 'types',
  dts: { only: true, banner },
}

const fileOfUplot = (path: string): string => readFileSync(`node_modules/uplot/${path}`, 'utf8')

export default defineConfig((flags) => [
  {
    ...common,
    entry: { ...library, cli: 'packages/cli/src/main.ts', 'lab-thread': 'packages/cli/src/pool/thread-main.ts' },
    format: 'esm',
    dts: { entry: { ...library, ...client }, banner },
  },
  // One file, which a browser can load as it is.
  {
    entry: client,
    format: 'esm',
    platform: 'neutral',
    target: 'es2022',
    splitting: false,
    external: [/^node:/],
    treeshake: { moduleSideEffects: false },
  },
  { ...commonJs, entry: library, plugins: [requireLazily] },
  { ...common, entry: client, format: 'cjs', plugins: [requireLazily] },
  ...(flags.dts === false ? [] : [commonJsTypes]),
  // The web console's script, which is served inside its page.
  {
    entry: { console: 'packages/console/src/page/main.ts' },
    format: 'iife',
    platform: 'browser',
    define: { UPLOT_CSS: JSON.stringify(fileOfUplot('dist/uPlot.min.css')) },
    banner: {
      js: `/*! This script includes uPlot, https://github.com/leeoniya/uPlot\n\n${fileOfUplot('LICENSE')}\n*/`,
    },
    target: 'es2022',
    external: [/^node:/],
    treeshake: { moduleSideEffects: false },
  },
  // Each is one CommonJS file, which a new thread starts soonest.
  {
    ...commonJs,
    plugins: [plainRequire],
    entry: {
      'copy-thread': 'packages/copy/src/thread-main.ts',
      'copy-process': 'packages/copy/src/process-main.ts',
      'copy-sentinel': 'packages/copy/src/sentinel-main.ts',
      'copy-pins': 'packages/copy/src/pins-main.ts',
      'lab-start': 'packages/cli/src/pool/start-main.ts',
      'store-thread': 'packages/store/src/sqlite/thread-main.ts',
      'postgres-thread': 'packages/postgres/src/thread-main.ts',
    },
  },
])
