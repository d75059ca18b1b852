// Keeps the page for use with no network. The kept copy opens at once, and is renewed for the next time.
const keep = async () => (await caches.open("toeup")).add(new Request("./", { cache: "reload" }));
self.addEventListener("install", (event) => event.waitUntil(keep().then(() => self.skipWaiting())));
self.addEventListener("fetch", (event) => {
  if (event.request.mode !== "navigate") return;
  event.respondWith(caches.match("./").then((kept) => kept ?? fetch(event.request)));
  event.waitUntil(keep().catch(() => {}));
});
