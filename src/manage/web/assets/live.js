// Keeps a page whose <main> has data-live up to date, without disturbing whoever is reading it.
'use strict';

const main = document.querySelector('main');
const shortestPause = 2000;
const patience = 20000;

// Changes only what differs, so that focus, selection, scrolling and open lines all stay.
function morph(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  if (shown.nodeType !== Node.ELEMENT_NODE) {
    shown.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of shown.getAttributeNames()) {
    if (name !== 'open' && !fresh.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const {name, value} of fresh.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  const ids = new Set([...fresh.children].map(keyOf));
  for (const child of [...shown.children]) {
    if (keyOf(child) && !ids.has(keyOf(child))) child.remove();
  }
  let place = shown.firstChild;
  for (const wanted of [...fresh.childNodes]) {
    const key = keyOf(wanted);
    if (key && [...shown.children].some(child => keyOf(child) === key)) {
      while (place && keyOf(place) !== key) place = removeAndPass(place);
    }
    if (place && place.nodeName === wanted.nodeName && keyOf(place) === key) {
      morph(place, wanted);
      place = place.nextSibling;
    } else {
      shown.insertBefore(wanted, place);
    }
  }
  while (place) place = removeAndPass(place);
}

// A row is known by its link, so that the focus stays with its call while newer ones push it down.
function keyOf(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return '';
  return node.getAttribute('id') || (node.nodeName === 'TR' && node.querySelector('a')?.getAttribute('href')) || '';
}

function removeAndPass(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function keepUpToDate() {
  const bar = document.createElement('div');
  const state = bar.appendChild(document.createElement('span'));
  const pause = bar.appendChild(document.createElement('button'));
  main.before(bar);
  bar.id = 'freshness';
  let updated = new Date();
  let isPaused = false;
  let hasFailed = false;

  const show = () => {
    const time = updated.toISOString().slice(11, 19) + ' UTC';
    bar.className = hasFailed ? 'danger' : isPaused ? 'warning' : 'good';
    bar.role = hasFailed ? 'alert' : null;
    const text = hasFailed ? `The gateway does not answer. This is how things stood at ${time}.`
                           : `${isPaused ? 'Paused at' : 'Updated'} ${time}`;
    if (state.textContent !== text) state.textContent = text;
    pause.textContent = isPaused ? 'Resume' : 'Pause';
  };

  const refresh = async () => {
    const response = await fetch(location.href, {signal: AbortSignal.timeout(patience)});
    if (response.redirected || response.status === 403) {
      location.reload();  // the session has ended, so no caller stays on the screen
      return;
    }
    if (!response.ok) throw new Error(response.statusText);
    morph(main, new DOMParser().parseFromString(await response.text(), 'text/html').querySelector('main'));
    updated = new Date();
  };

  const turn = async () => {
    const began = performance.now();
    if (!isPaused && !document.hidden) {
      hasFailed = await refresh().then(() => false, () => true);
      show();
    }
    if (!main.hasAttribute('data-live')) {
      bar.remove();
      return;
    }
    // A page that is slow to make is asked for less often.
    setTimeout(turn, hasFailed ? shortestPause : Math.max(shortestPause, 5 * (performance.now() - began)));
  };

  pause.addEventListener('click', () => {
    isPaused = !isPaused;
    show();
  });
  show();
  setTimeout(turn, shortestPause);
}

if (main.hasAttribute('data-live')) keepUpToDate();
