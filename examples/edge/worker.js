// An edge worker that takes a case by POST and answers with its result as JSON. See docs/runtimes.md.
//
//   curl --data-binary @river-sands.yaml http://127.0.0.1:8787
//   curl -F case=@shale-barriers.yaml -F file=@shale-barriers.grdecl http://127.0.0.1:8787
import { resultRecord, runCase, SiltflowError } from "siltflow";

// A hosted worker has 128 MB in all, and reading and the result take some of that.
const LIMITS = { cells: 50_000, memory: 48e6, steps: 10_000, time: 5 };
const MOST_BYTES = 500_000;

/** Stops reading at the limit, whatever length the request claims. */
async function bodyOf(request) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request.body ?? []) {
    size += chunk.length;
    if (size > MOST_BYTES)
      throw new SiltflowError("over-limit", `A request may hold at most ${MOST_BYTES / 1000} kB.`);
    chunks.push(chunk);
  }
  return new Blob(chunks);
}

const bytesOf = async (part) => new Uint8Array(await new Response(part).arrayBuffer());

/** The body is the case, or a form with the field `case` and the files that the case names. */
async function caseOf(request) {
  const body = await bodyOf(request);
  if (!request.headers.get("content-type")?.startsWith("multipart/form-data"))
    return { path: "case.yaml", files: { "case.yaml": await bytesOf(body) } };
  const form = await new Response(body, { headers: request.headers }).formData().catch(() => {
    throw new SiltflowError("bad-file", "This form cannot be read.");
  });
  if (!form.has("case")) throw new SiltflowError("missing-file", 'The form has no field "case".');
  const nameOf = (field, part) => part.name ?? (field === "case" ? "case.yaml" : field);
  const files = await Promise.all(
    [...form].map(async ([field, part]) => [nameOf(field, part), await bytesOf(part)]),
  );
  return { path: nameOf("case", form.get("case")), files: Object.fromEntries(files) };
}

function statusOf({ code, isBadInput }) {
  if (code === "over-limit" || code === "too-large") return 413;
  if (code === "internal") return 500;
  return isBadInput ? 400 : 422;
}

export default {
  async fetch(request) {
    if (request.method !== "POST")
      return new Response("POST a case file here.\n", { status: 405, headers: { allow: "POST" } });
    try {
      const { path, files } = await caseOf(request);
      return Response.json(resultRecord(runCase(path, files, { limits: LIMITS })));
    } catch (error) {
      if (!(error instanceof SiltflowError)) throw error;
      const { code, message, key, file, line } = error;
      return Response.json({ error: { code, message, key, file, line } }, { status: statusOf(error) });
    }
  },
};
