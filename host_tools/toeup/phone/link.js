// The console's lines, over Web Bluetooth or to a virtual unit behind `toeup phone --serve`.
const uuid = (n) => `6e40000${n}-b5a3-f393-e0a9-e50e24dcca9e`;
const WRITE_BYTES = 20;
const REPLY_MS = 8000;
const PAIRING_MS = 60000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const virtualKey = () => new URLSearchParams(location.hash.slice(1)).get("virtual");

// Why this browser cannot reach a unit, or nothing if it can.
function bluetoothObstacle() {
  const agent = navigator.userAgent;
  if (navigator.bluetooth || virtualKey()) return "";
  if (/iPhone|iPad/.test(agent) || (/Macintosh/.test(agent) && navigator.maxTouchPoints > 1)) {
    return "On an iPhone or iPad, neither Safari nor Chrome has Web Bluetooth. Use an Android phone, or a browser app that adds it.";
  }
  if (/Firefox/.test(agent)) return "Firefox has no Web Bluetooth. Open this page in Chrome or Edge.";
  if (!/Chrom/.test(agent)) return "This browser has no Web Bluetooth. Open this page in Chrome or Edge.";
  if (!isSecureContext) return "The browser allows Bluetooth only over HTTPS, and this page came over HTTP. Open its https:// address.";
  if (/; wv\)/.test(agent)) return "This page is inside another app, which gives it no Bluetooth. Open it in Chrome itself.";
  if (navigator.brave) return "Brave turns Web Bluetooth off. Open this page in Chrome or Edge.";
  if (/Linux/.test(agent) && !/Android/.test(agent)) {
    return "On Linux, Web Bluetooth is off until you turn on chrome://flags/#enable-experimental-web-platform-features.";
  }
  return "Web Bluetooth is turned off in this browser, or by whoever manages it.";
}

// Each of these two returns { write, close }, and calls `receive` with bytes and `closed` at the end.
async function openBluetooth(receive, closed) {
  if (await navigator.bluetooth.getAvailability?.() === false) {
    throw new Error("Bluetooth is off on this device, or it has none. Turn it on, and connect again.");
  }
  const device = await navigator.bluetooth.requestDevice({ filters: [{ services: [uuid(1)] }] }).catch((error) => {
    throw /cancel/i.test(error.message) ? new Error("No unit was chosen. If none was listed, press its button to wake it.") : error;
  });
  try {
    const service = await (await device.gatt.connect()).getPrimaryService(uuid(1));
    const rx = await service.getCharacteristic(uuid(2));
    const tx = await service.getCharacteristic(uuid(3));
    await tx.startNotifications();
    const listener = (event) => receive(event.target.value);
    tx.addEventListener("characteristicvaluechanged", listener);
    device.addEventListener("gattserverdisconnected", () => {
      tx.removeEventListener("characteristicvaluechanged", listener);
      closed();
    }, { once: true });
    return { write: (bytes) => rx.writeValueWithResponse(bytes), close: () => device.gatt.disconnect() };
  } catch (error) {
    throw new Error(`The unit would not connect (${error.message}). To pair, hold its button for 5 s first.`);
  }
}

async function openVirtual(receive, closed) {
  const leaving = new AbortController();
  const call = async (options) => {
    const response = await fetch("link", { headers: { "X-Key": virtualKey() }, signal: leaving.signal, ...options });
    if (!response.ok) throw new Error("This address is out of date. Open the one that toeup phone printed.");
    return response.arrayBuffer();
  };
  await call({ method: "PUT" });
  (async () => { for (;;) receive(await call()); })().catch(closed);
  return { write: (body) => call({ method: "POST", body }), close: () => leaving.abort() };
}

// One connection. The unit answers commands in order, so replies are matched to a queue.
class Link {
  constructor(onFeed, onClose) {
    Object.assign(this, { onFeed, onClose, text: "", awaited: [], writing: Promise.resolve() });
  }

  async open() {
    this.port = await (virtualKey() ? openVirtual : openBluetooth)((bytes) => this.receive(bytes), () => this.closed());
  }

  // Resolves to the reply's lines. It waits for earlier writes, never for their replies.
  ask(command) {
    return new Promise((resolve, reject) => {
      this.awaited.push({ resolve, reject, lines: [] });
      if (this.awaited.length === 1) this.expectReply();
      const bytes = new TextEncoder().encode(command + "\n");
      this.writing = this.writing.then(async () => {
        for (let at = 0; at < bytes.length; at += WRITE_BYTES) await this.port.write(bytes.slice(at, at + WRITE_BYTES));
      }).catch(() => this.port.close());
    });
  }

  expectReply() {
    clearTimeout(this.timer);
    // The first reply may have to wait for a passkey to be typed.
    if (this.awaited.length) this.timer = setTimeout(() => this.port.close(), this.answered ? REPLY_MS : PAIRING_MS);
  }

  receive(bytes) {
    const lines = (this.text + new TextDecoder().decode(bytes)).split("\n");
    this.text = lines.pop();
    for (const line of lines) {
      if (line.startsWith("@")) this.onFeed(line);
      else if (line && !line.startsWith("#") && this.awaited.length) {
        if (line === "ok") this.awaited[0].resolve(this.awaited.shift().lines);
        else if (line.startsWith("error: ")) this.awaited.shift().reject(new Error(line.slice(7)));
        else this.awaited[0].lines.push(line);
        this.answered = true;
        this.expectReply();
      }
    }
  }

  closed() {
    const reason = this.answered
      ? "Disconnected. The unit carries on; its button stops it."
      : "Not paired. Hold the unit's button for 5 s, then connect again.";
    clearTimeout(this.timer);
    this.onClose(reason);
    for (const { reject } of this.awaited.splice(0)) reject(new Error(reason));
  }
}
