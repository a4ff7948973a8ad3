import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { escapeLatex } from "../../src/research/literature/latex.ts";
import { findGaps } from "../../src/research/paper/check.ts";
import { readSections } from "../../src/research/paper/sections.ts";
import { dataTables } from "../../src/research/paper/tables.ts";
import { evo } from "../support/evo.ts";
import { read, scratch, write } from "../support/scratch.ts";
import { finishedResearchRun } from "./support.ts";

test("any text becomes ASCII with no live special character", () => {
  expect(escapeLatex("ß ≤ 5% \\x 中")).toBe(String.raw`{\ss} \ensuremath{\leq} 5\% \textbackslash{}x (U+4E2D)`);
  const isInert = (text) => {
    const rest = escapeLatex(text).replace(/\\ensuremath\{[^{}]*\}|\\./g, "");
    return /^[ -~]*$/.test(rest) && !/[#$%&_^~]/.test(rest) && rest.split("{").length === rest.split("}").length;
  };
  fc.assert(fc.property(fc.oneof(fc.string(), fc.string({ unit: "grapheme" })), isInert), { seed: 1, numRuns: 300 });
});

test("gaps are found in inputs too, but not in comments or verbatim text", async () => {
  const folder = scratch();
  write(folder, { "r.bib": "@misc{a, title={A}}", "f/x.png": "", "y.svg": "", "more.tex": "\\label{in}\\cite{c}" });
  const latex = String.raw`\graphicspath{{f/}} 5\% \citep[p.~1]{a, b} \\% \cite{no}
    \verb|\ref{no}| \begin{verbatim}\ref{no}\end{verbatim} \input{more} \cref{in,out}
    \includegraphics[width=1cm]{x} \includegraphics{y.svg} \bibliography{r}`;
  expect(await findGaps(latex, folder)).toEqual({
    missing_citations: ["b", "c"],
    missing_figures: ["y.svg"],
    missing_labels: ["out"],
    warnings: [],
  });
});

test("a mean is rounded to its deviation, and a letter keeps one accent", () => {
  const samples = [{ s: 0.0108123 }, { s: 0.0154765 }];
  const [table] = dataTables({ objectives: [] }, [{ id: 1, branch: "b", command: "c", status: "ok", samples }]);
  expect(table.rows).toEqual([["exp-1", "b", "c", "s", "0.0131 ± 0.0033 (2)"]]);
  expect(escapeLatex("ễ")).toBe(String.raw`{\^{e}}`);
});

test("numbered sections keep their order, in any encoding", () => {
  const folder = scratch();
  write(folder, { "10-End.TXT": "a_b", "2-Why.md": Buffer.from("\uFEFF# Why\r\n- **é** [@k]\r\n", "utf16le") });
  expect(readSections(folder, undefined).found.map(({ latex }) => latex)).toEqual([
    "\\section{Why}\\label{sec:why}\n\n\\begin{itemize}\n\\item \\textbf{{\\'{e}}} \\cite{k}\n\\end{itemize}",
    "\\section{End}\\label{sec:end}\na\\_b",
  ]);
});

test("a finished run becomes a draft", async () => {
  const { call, repo, env, result } = await finishedResearchRun({ goal: "Cut A & B by 40% — naïvely" });
  await evo(["report", "--ablate"], { cwd: repo, env });
  const { experiment_id } = await call("bench_run", { branch: result.result_branch, repeats: 2 });
  const answer = await call("code_qa", { question: "What did B do?", branch: result.result_branch });
  expect(answer.ablations[0].excerpt).toContain("B=30");
  const forest = (tool, args = {}) => call(`research_${tool}`, { forest_id: "f", ...args });
  await forest("init_forest");
  const { point_id } = await forest("add_convergence_point", { question: "Sum?", contributing_node_ids: ["n1", "n2"] });
  await forest("verify_convergence_point", { point_id, verified: true, evidence_ids: [experiment_id] });
  const description = "[α] costs_add ≤ $1 \\input{x} 中";
  await forest("record_contribution", { convergence_point_id: point_id, level: "primary", description });

  const paper = join(repo, "paper");
  write(join(paper, "sections"), {
    "abstract.txt": "Costs fell by 40%.",
    "introduction.md": "Sums are *known* [@sums]. See Section~\\ref{sec:method}.",
    "related_work.txt": "Few & far between.",
    "experiments.md": "Tables \\ref{tab:results} and \\ref{tab:ablation}.\n\n![Progress](figures/progress.png)",
  });
  expect(await call("paper_assemble")).toMatchObject({
    missing_sections: ["method"],
    missing_citations: ["sums"],
    missing_figures: ["figures/progress.png"],
    missing_labels: ["sec:method"],
  });

  await call("lit_ingest", { id: "sums", title: "On Σ & #sums", authors: ["Paul Erdős"], year: 1950 });
  await call("bib_append", { paper_ids: ["sums"] });
  write(paper, { "sections/method.tex": "We lower $A + B$. % \\cite{later}" });
  await call("viz_generate", { view: "progress", name: "progress" });
  expect(await call("paper_assemble")).toMatchObject({
    tables: ["tab:results", "tab:ablation", "tab:experiments"],
    missing_sections: [],
    missing_citations: [],
    missing_figures: [],
    missing_labels: [],
  });
  const draft = read(paper, "main.tex");
  expect(draft).toMatch(/^\p{ASCII}+$/u);
  expect(draft).toContain(String.raw`\title{Cut A \& B by 40\% --- na{\"{i}}vely}`);
  expect(draft.replaceAll("\\raggedright ", "")).toContain(String.raw`score (min) & 100 & 60 & +40.0\% & the same`);
  expect(draft).toContain("(primary, verified, exp-1)");

  write(paper, { "main.tex": `${draft}% mine\n`, "t.tex": "% {{tables}}\nA {{sections}} Z" });
  await expect(call("paper_assemble")).rejects.toThrow("edited since");
  await expect(call("paper_assemble", { output_path: "paper/t.tex" })).rejects.toThrow("not written by Evo");
  expect(read(paper, "main.tex")).toBe(`${draft}% mine\n`);
  const { path } = await call("paper_assemble", {
    template_path: "paper/t.tex",
    output_path: "o.tex",
    sections: ["method"],
  });
  expect(read(path)).toMatch(/% \{\{tables\}\}\nA \\section\{Method\}.*tab:results.* Z\n$/s);
});
