// The samples in the docs, and the examples, run as a reader would run them.
import { defineConfig } from 'vitest/config'
import all, { SAMPLES } from './vitest.config.js'

export default defineConfig({ ...all, test: { ...all.test, include: [SAMPLES], exclude: [] } })
