/** Sends the chosen file to the API, with a progress bar, and goes on to its channel roles. */

import { byId } from "./dom.js";

const form = byId("upload", HTMLFormElement);
const input = byId("file", HTMLInputElement);
const bar = byId("upload-bar", HTMLProgressElement);
const status = byId("upload-status", HTMLElement);
const error = byId("upload-error", HTMLElement);
const send = byId("upload-send", HTMLButtonElement);
const stop = byId("upload-stop", HTMLButtonElement);

/** @param {number} bytes */
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(bytes < 1e6 ? 2 : 1)} MB`;

/** @param {BeforeUnloadEvent} event */
const warnBeforeLeaving = (event) => event.preventDefault();

/** @param {boolean} isBusy */
function setBusy(isBusy) {
  input.disabled = send.disabled = isBusy;
  stop.hidden = byId("upload-progress", HTMLElement).hidden = !isBusy;
  window.onbeforeunload = isBusy ? warnBeforeLeaving : null;
}

/** @param {string} message empty to clear it */
function showError(message) {
  byId("upload-error-text", HTMLElement).textContent = message;
  error.hidden = !message;
}

/**
 * @param {XMLHttpRequest} request
 * @returns {string}
 */
function causeOfRefusal({ status, response }) {
  if (status === 0) return "The connection to the server was lost. Try again.";
  if (status === 401) return "Your sign-in has expired. Reload this page to sign in again.";
  if (status === 413) return "The file is larger than this server accepts.";
  if (!response) return `The server could not take the file (error ${status}). Try again.`;
  return Object.values(response).flat().join(" ");
}

/** @param {ProgressEvent} event */
function showProgress({ loaded, total }) {
  bar.value = loaded / total;
  status.textContent =
    loaded < total ? `${megabytes(loaded)} of ${megabytes(total)} sent` : "Checking the file…";
}

input.addEventListener("change", () => {
  const file = input.files?.[0];
  byId("file-name", HTMLElement).textContent = file
    ? `${file.name} (${megabytes(file.size)})`
    : "Choose a file, or drop it here";
  showError("");
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const body = new FormData(form);
  // fetch() reports no progress while it sends.
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.responseType = "json";
  request.upload.onprogress = showProgress;
  request.onloadend = () => setBusy(false);
  request.onerror = request.onload = () => {
    setBusy(false);
    const isNew = request.status === 201;
    if (isNew || request.status === 200) {
      const next = String(form.dataset.next).replace("/0/", `/${request.response.id}/`);
      location.assign(isNew ? next : `${next}?again`);
    } else {
      showError(`${causeOfRefusal(request)} Nothing was added to the session.`);
    }
  };
  stop.onclick = () => request.abort();
  showError("");
  bar.value = 0;
  status.textContent = "Starting…";
  setBusy(true);
  request.send(body);
});
