import { expect, test } from "vitest";
import { fixSession, logOn } from "../fix/client.js";
import { order } from "../fix/messages.js";
import { testServer, testSession } from "../support/sandbox.js";
import { cellsOf, eventually, go, joinAs, newPage, panel, press, shows, textOf } from "./browser.js";

test("a login is made in the console, which then shows its messages with their tags named", async () => {
  const { url, firms, server } = await fixSession();
  const page = await joinAs(await newPage(), url, firms.MM1.token);
  await go(page, "FIX");
  await page.getByLabel("SenderCompID").fill("MINE");
  await press(page, "Get a login");
  const password = await textOf(page.getByRole("figure", { name: "Password" }).locator("pre"));
  const client = await logOn({ ...server.fixAddress!, senderCompId: "MINE", password });
  await client.exchange(order(), order("11=o2|201=0|202=51.75|44=1.01"), order("21=<img src=x>"));
  await eventually(() => cellsOf(page, "Logins")).toEqual([["MINE", "Logged on", "6", "6"]]);

  const messages = panel(page, "Messages");
  const opened = async (text: string) => {
    const message = messages.locator("details", { hasText: text }).first();
    await message.locator("summary").click();
    return message;
  };
  await shows(messages, "Out 2 ExecutionReport ClOrdID o1 ExecType New Side Buy OrderQty 10 Price 1.05");
  const refusal = await opened("R016");
  await shows(refusal, "1.01 is not a multiple of 0.05");
  await shows(refusal, "204 CustomerOrFirm 1 Firm");
  await shows(await opened("NewOrderSingle"), "21 Not defined <img src=x>");
  await messages.locator("summary").last().click();
  await shows(messages, "554 Password ***");
  expect(await textOf(messages)).not.toContain(password);

  await client.exchange(...Array.from({ length: 30 }, (_, index) => order(`11=n${index}`)));
  await shows(messages, "13 to 72 of 72");
  await press(messages, "Older");
  await shows(messages, "In 1 Logon");

  await press(page, "Delete MINE…");
  await press(page, "Delete it, with its messages");
  await client.closed;
  await shows(panel(page, "FIX logins"), "MM1 has no login");
});

test("on a server with no FIX port, the console names the flag", async () => {
  const { url, firms } = await testSession((await testServer()).url);
  const page = await joinAs(await newPage(), url, firms.MM1.token);
  await go(page, "FIX");
  await press(page, "Get a login");
  await shows(panel(page, "New login"), "--fix-port");
});
