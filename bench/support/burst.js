// A neighbour that floods its own session: paired orders on 32 connections, as fast as they are answered, with a
// thousand at one instant each second.
import { createSession, openConnections, saturate, times } from "./http.js";
import { pair, settings } from "./market.js";

const [url, seconds] = process.argv.slice(2);
const { tokens } = await createSession(url, settings(1, 2000));
const connections = await openConnections(url, 32);
const request = (count) => [tokens[0], "POST", "/v1/auctions", pair(count % 2000)];
console.log("flooding");
const spikes = setInterval(() => times(1000, (index) => connections[index % 32].must(...request(index))), 1000);
await saturate(connections, Number(seconds), (_, count) => request(count));
clearInterval(spikes);
process.exit(0);
