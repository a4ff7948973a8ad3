/** The variables that git needs to find itself and the user's settings. simple-git refuses several others. */
const PASSED_ON = ["PATH", "HOME", "XDG_CONFIG_HOME"];

/** Overrides every user setting that changes the look of a diff. */
const PLAIN = ["--no-color", "--no-ext-diff", "--no-textconv", "--no-relative", "--src-prefix=a/", "--dst-prefix=b/"];

/** A unified diff between two commits, for people and models to read. */
export async function diffText(cwd: string, from: string, to: string): Promise<string> {
  if (from === to) return "";
  const { simpleGit } = await import("simple-git");
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => PASSED_ON.includes(name)));
  return simpleGit({ baseDir: cwd, config: ["core.quotePath=false"] })
    .env(env)
    .diff([...PLAIN, from, to, "--"]);
}
