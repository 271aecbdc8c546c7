const FINAL_TEXT_FRAME = 0x81;
/** Markers for a length that follows in 2 or in 8 bytes. */
const LENGTH_16 = 126;
const LENGTH_64 = 127;

function headerBytes(length: number): number {
  if (length < LENGTH_16) return 2;
  return length <= 0xffff ? 4 : 10;
}

/**
 * Encodes texts as a server's WebSocket frames [RFC 6455, 5.2], all in one buffer. `ws` sends one frame at a time, and
 * with many subscribers that costs more than the auction itself.
 */
export function textFrames(texts: readonly string[]): Buffer {
  const lengths = texts.map((text) => Buffer.byteLength(text));
  const frames = Buffer.allocUnsafe(lengths.reduce((sum, length) => sum + headerBytes(length) + length, 0));
  let at = 0;
  for (const [index, length] of lengths.entries()) {
    const header = headerBytes(length);
    frames[at] = FINAL_TEXT_FRAME;
    if (header === 2) frames[at + 1] = length;
    else if (header === 4) frames.writeUInt16BE(length, frames.writeUInt8(LENGTH_16, at + 1));
    else frames.writeBigUInt64BE(BigInt(length), frames.writeUInt8(LENGTH_64, at + 1));
    at += header + frames.write(texts[index] ?? "", at + header);
  }
  return frames;
}
