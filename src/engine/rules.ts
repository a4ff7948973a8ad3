import { pathsNamedBy } from "../code/command-files.ts";
import type { EditRules } from "../code/policy.ts";
import type { Settings } from "../config/settings.ts";
import type { TargetSpec } from "../config/target.ts";

export function commandFiles(settings: Settings): string[] {
  const { benchmark_cmd, setup_cmd, build_cmd, quick_cmd, test_cmd, holdout_cmd } = settings;
  const commands = [benchmark_cmd, setup_cmd, build_cmd, quick_cmd, test_cmd, holdout_cmd];
  return [...new Set(commands.flatMap((command) => pathsNamedBy(command ?? "")))];
}

export function editRules(settings: Settings, targets: readonly TargetSpec[]): EditRules {
  return { targets, protectedPatterns: settings.protected_patterns, commandFiles: commandFiles(settings) };
}
