#!/usr/bin/env node
// Runs the bundle of `start.ts` from the code that V8 compiled at build time, which spares half of a small run's own
// time. Under another Node than the build's, V8 compiles the text as usual.
import { readFileSync } from "node:fs";
import { Script } from "node:vm";
import { importModule } from "../system/import-module.js";
import { saveCode, savedCode } from "./code-cache.js";

/** True only in the copy that the build runs once. */
declare const SAVES_CODE: boolean;

const filename = `${__dirname}/command.cjs`;
const source = readFileSync(filename);
const script = new Script(source.toString("latin1"), { filename, cachedData: savedCode(filename, source) });

if (SAVES_CODE) process.on("exit", () => saveCode(filename, source, script.createCachedData()));
script.runInThisContext()(require, filename, importModule);
