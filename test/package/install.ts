// Installs the package as a user does, with what npm 12 needs allowed. One thing is spared: better-sqlite3's own
// installer is offered this checkout's binding as a prebuilt one, since compiling SQLite again would take minutes.
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, run } from "../support/programs.js";

const SQLITE = join(ROOT, "node_modules", "better-sqlite3");
const SQLITE_VERSION = JSON.parse(readFileSync(join(SQLITE, "package.json"), "utf8")).version;

/** Without what `npm run` adds: its settings, and this checkout's tools on the PATH, which a user would not have. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(package|lifecycle)_|npm_config_local_prefix|NODE_(ENV|PATH)$|CUBE_|GIT_(DIR|INDEX_FILE|WORK_TREE)$)/.test(
          name,
        ),
    ),
  ),
  PATH: process.env
    .PATH!.split(":")
    .filter((folder) => !folder.endsWith("node_modules/.bin"))
    .join(":"),
};

/** A repository of the working tree as it stands, committed or not. It has no `dist`, so `prepare` must build one. */
async function copySource(to: string) {
  const listed = await run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], ROOT);
  for (const file of listed.split("\0").filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(to, file));
  }
  const git = (...args: string[]) => run("git", ["-c", "user.name=test", "-c", "user.email=", ...args], to, USER_ENV);
  await git("init", "--quiet");
  await git("add", "--all");
  await git("commit", "--quiet", "--no-gpg-sign", "--message=Source");
}

/** Each gives what follows `npm install`. */
export const ORIGINS = {
  async "npm pack"(source: string) {
    symlinkSync(join(ROOT, "node_modules"), join(source, "node_modules"));
    const printed = await run("npm", ["pack", "--silent"], source, USER_ENV);
    return join(source, printed.trim().split("\n").at(-1)!);
  },
  "a git URL": async (source: string) => `git+${pathToFileURL(source)}`,
};

/** Returns the user's folder. */
export async function install(scratch: string, origin: keyof typeof ORIGINS) {
  const [source, user] = [join(scratch, "source"), join(scratch, "user")];
  await copySource(source);
  const { versions, platform, arch } = process;
  const prebuild = `better-sqlite3-v${SQLITE_VERSION}-node-v${versions.modules}-${platform}-${arch}.tar.gz`;
  await run("tar", ["-czf", join(scratch, prebuild), "build/Release/better_sqlite3.node"], SQLITE);
  mkdirSync(user);
  // The binding fits one version. An override, unlike a dependency, installs nothing that we forgot to ask for.
  const manifest = { overrides: { "better-sqlite3": SQLITE_VERSION }, allowScripts: { "better-sqlite3": true } };
  writeFileSync(join(user, "package.json"), JSON.stringify(manifest));
  const env = { ...USER_ENV, npm_config_better_sqlite3_local_prebuilds: scratch, npm_config_allow_git: "root" };
  await run(
    "npm",
    ["install", "--prefer-offline", "--no-audit", "--no-fund", "--engine-strict", await ORIGINS[origin](source)],
    user,
    env,
  );
  return user;
}
