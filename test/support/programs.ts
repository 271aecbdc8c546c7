import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Gives what a program printed. If it fails, all of its output is in the error. */
export async function run(program: string, args: string[], cwd: string, env = process.env) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** Compiles one file in `folder` to JavaScript beside it: strictly, checking declarations too, without Node's types. */
export const compile = (folder: string, file: string) =>
  run(
    process.execPath,
    [
      `${ROOT}node_modules/typescript/bin/tsc`,
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "--typeRoots",
      "none",
      file,
    ],
    folder,
  );
