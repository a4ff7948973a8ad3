import { git } from "./command.ts";
import { ENGINE_IDENTITY } from "./objects.ts";

/** Makes a folder of Evo's own into a repository with one commit. */
export async function createRepository(folder: string, message: string): Promise<void> {
  await git(folder, ["init", "--quiet", "--initial-branch=main"]);
  await git(folder, ["add", "--all"]);
  await git(folder, ["commit", "--quiet", "--file=-"], { env: ENGINE_IDENTITY, input: message });
}
