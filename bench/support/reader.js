// Reads one route again and again, for a bounded time. It has a process of its own, so that taking in an export
// delays no measurement.
import { once } from "node:events";
import { get } from "node:http";

const [url, token, seconds] = process.argv.slice(2);
setTimeout(() => process.exit(0), Number(seconds) * 1000);
console.log("reading");
for (;;) {
  const [answer] = await once(get(url, { headers: { authorization: `Bearer ${token}` } }), "response");
  if (answer.statusCode !== 200) throw new Error(`${url} answered ${answer.statusCode}`);
  await once(answer.resume(), "end");
}
