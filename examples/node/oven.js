// An oven that bakes one part at a time, behind a buffer of two places.
// Usage: node oven.js HOST:PORT
"use strict";
const { once } = require("node:events");
const net = require("node:net");
const readline = require("node:readline");
const { setTimeout: pause } = require("node:timers/promises");

const PLACES = 2;
const BAKE = 7.31; // minutes

async function connect(address) {
  const { hostname, port } = new URL(`tcp://${address}`);
  for (let tries = 1; ; tries++) {
    const socket = net.connect({ host: hostname, port, noDelay: true });
    try {
      await once(socket, "connect");
      return socket;
    } catch (error) {
      // The handler may not have started yet.
      if (error.code !== "ECONNREFUSED" || tries === 600) throw error;
      await pause(100);
    }
  }
}

async function main(address) {
  if (!address) throw new Error("usage: node oven.js HOST:PORT");
  const socket = await connect(address);
  const lines = readline.createInterface({ input: socket })[Symbol.asyncIterator]();

  async function call(op, keys) {
    socket.write(JSON.stringify({ op, ...keys }) + "\n");
    const line = await lines.next();
    if (line.done) throw new Error("the handler closed the connection");
    const reply = JSON.parse(line.value);
    if (reply.error) throw new Error(reply.error);
    return reply;
  }

  const hello = await call("hello", { version: 1, token: process.env.TANDEM_GATEWAY_TOKEN });
  const bake = Math.round(BAKE * hello.ticks_per_unit); // ticks, because sums of floats drift
  const parts = []; // the first is in the oven, and the rest are in the buffer
  let due = null;
  for (;;) {
    // The handler allows for parts on their way, so only those that are here count.
    const buffered = Math.max(parts.length - 1, 0);
    await call("set_room", { entry: "In", places: PLACES - buffered });
    const step = await call("advance", { ticks: due });
    if (step.ended) break;
    if (step.ticks === due) {
      await call("sink", { block: "Done", entity: parts.shift() });
      due = null;
    }
    parts.push(...step.arrivals.map((arrival) => arrival.entity));
    if (due === null && parts.length > 0) due = step.ticks + bake;
  }
  await call("finish");
}

main(process.argv[2] ?? process.env.TANDEM_GATEWAY).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
