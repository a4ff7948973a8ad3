import { parse } from "node:path";
import { asciiLatex, escapeLatex } from "../literature/latex.ts";

const KEY = String.raw`[\w:./+-]{1,200}`;
const INLINE = new RegExp(
  [
    "`(?<code>[^`]{1,500})`",
    String.raw`\*\*(?<bold>[^*]{1,500})\*\*`,
    String.raw`(?<![\w*])\*(?<italic>[^*\s][^*]{0,500})(?<!\s)\*(?!\w)`,
    String.raw`\[(?<cited>@${KEY}(?:; ?@${KEY}){0,50})\]`,
    String.raw`(?<command>~?\\(?:cite|ref)\{${KEY}(?:, ?${KEY}){0,50}\})`,
  ].join("|"),
  "g",
);
const LISTS = [
  { marker: /^[-*+] +/m, environment: "itemize" },
  { marker: /^\d{1,3}[.)] +/m, environment: "enumerate" },
];

function inline(text: string): string {
  let latex = "";
  let end = 0;
  for (const { 0: whole, index, groups: { code, bold, italic, cited, command } = {} } of text.matchAll(INLINE)) {
    latex += escapeLatex(text.slice(end, index));
    end = index + whole.length;
    if (code) latex += `\\texttt{${escapeLatex(code)}}`;
    else if (bold) latex += `\\textbf{${inline(bold)}}`;
    else if (italic) latex += `\\emph{${inline(italic)}}`;
    else latex += command ?? `\\cite{${cited?.replace(/[@ ]/g, "").replaceAll(";", ",")}}`;
  }
  return latex + escapeLatex(text.slice(end));
}

function block(text: string): string {
  const [, hashes, heading] = /^(#{1,6}) (.+)$/.exec(text) ?? [];
  if (hashes && heading) return `\\${"sub".repeat(Math.min(2, hashes.length - 1))}section{${inline(heading)}}`;
  const [, caption = "", path] = /^!\[([^\n]{0,1000})\]\(([\w ./-]{1,500})\)$/.exec(text) ?? [];
  if (path)
    return String.raw`\begin{figure}[htbp]\centering
\includegraphics[width=0.8\linewidth]{${path}}
\caption{${inline(caption)}}\label{fig:${parse(path).name}}
\end{figure}`;
  const list = LISTS.find(({ marker }) => marker.test(text));
  if (!list) return inline(text);
  const [lead = "", ...items] = text.split(list.marker).map((item) => inline(item.trim()));
  const body = items.map((item) => `\\item ${item}\n`).join("");
  return `${lead}\n\\begin{${list.environment}}\n${body}\\end{${list.environment}}`.trim();
}

function paragraphs(text: string): string[] {
  return text
    .split(/\n[ \t]*\n/)
    .map((paragraph) => paragraph.trim())
    .filter(Boolean);
}

function listing(code: string): string {
  const safe = asciiLatex(code)
    .replaceAll("\\end{verbatim}", "\\end {verbatim}")
    .replace(/[^\n\P{Cc}]/gu, " ");
  return `\\begin{verbatim}${safe}\\end{verbatim}`;
}

export function fromPlainText(text: string): string {
  return paragraphs(text).map(escapeLatex).join("\n\n");
}

/** Headings, lists, emphasis, code, figures, citations and references. All else is text. */
export function fromMarkdown(text: string): string {
  return text
    .split(/^```.*$/m)
    .flatMap((part, index) =>
      index % 2 ? listing(part) : paragraphs(part.replace(/^#{1,6} .+$/gm, "\n$&\n")).map(block),
    )
    .join("\n\n");
}
