import type { CallOptions } from "@connectrpc/connect";
import type { Sapwood } from "./client.js";
import type { FileChunk, Session } from "./gen/index.js";

export interface NamedFile {
  name: string;
  bytes: Uint8Array;
}

type FileReply = { chunk?: FileChunk } | { update: { case?: string; value?: unknown } };

export function concatenate(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

function chunkOf(reply: FileReply): FileChunk | undefined {
  if (!("update" in reply)) return reply.chunk;
  return reply.update.case === "chunk" ? (reply.update.value as FileChunk) : undefined;
}

/** The files of an Export, Render or Generate call, in order. */
export async function collectFiles(replies: AsyncIterable<FileReply>): Promise<NamedFile[]> {
  const files: { name: string; pieces: Uint8Array[] }[] = [];
  for await (const reply of replies) {
    const chunk = chunkOf(reply);
    if (!chunk) continue;
    if (chunk.offset === 0n) files.push({ name: chunk.name, pieces: [] });
    files.at(-1)?.pieces.push(chunk.data);
  }
  return files.map(({ name, pieces }) => ({ name, bytes: concatenate(pieces) }));
}

/** The session as a file that `loadSession` reads. */
export async function saveSession(
  client: Sapwood,
  sessionId: string,
  options?: CallOptions,
): Promise<Uint8Array> {
  const pieces = [];
  for await (const reply of client.saveSession({ sessionId }, options)) pieces.push(reply.data);
  return concatenate(pieces);
}

/** A new session from a saved one of any size. */
export async function loadSession(
  client: Sapwood,
  file: Uint8Array,
  options?: CallOptions,
): Promise<Session> {
  const pieceBytes = 1 << 19;
  const size = BigInt(file.length);
  let uploadId = "";
  for (let offset = 0; offset === 0 || offset < file.length; offset += pieceBytes) {
    const data = file.subarray(offset, offset + pieceBytes);
    ({ uploadId } = await client.upload({ uploadId, size, offset: BigInt(offset), data }, options));
  }
  const headers = new Headers(options?.headers);
  headers.set("sapwood-session", uploadId);
  const request = { file: { case: "uploadId", value: uploadId } } as const;
  return (await client.loadSession(request, { ...options, headers })).session!;
}
