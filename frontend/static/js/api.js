/** Calls to the REST API, with failures sorted by what a person can do about them. */

const PATIENCE_MS = 20000;

export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {number} status 0 if there was no answer
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  /** Whether the same request can succeed later. */
  get mayPass() {
    return this.status !== 400;
  }
}

/**
 * @param {string} url
 * @param {{method?: string, body?: object}} [options]
 * @returns {Promise<Response>} a successful one
 */
export async function call(url, { method, body } = {}) {
  const response = await fetch(url, {
    method: method ?? (body ? "POST" : "GET"),
    body: body && JSON.stringify(body),
    // Read each time: signing in again, in any tab, changes it.
    headers: { "Content-Type": "application/json", "X-CSRFToken": cookie("auricle_csrf") },
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new ApiError("The server cannot be reached.", 0);
  });
  if (response.ok) return response;
  if (response.status === 401) throw new ApiError("Your sign-in has expired.", 401);
  const causes = sentencesIn(await response.json().catch(() => null)).join(" ");
  throw new ApiError(
    causes || `The server answered with error ${response.status}.`,
    response.status,
  );
}

/** @param {string} name */
export function cookie(name) {
  return document.cookie.match(new RegExp(`(?:^|; )${name}=([^;]*)`))?.[1] ?? "";
}

/**
 * @param {unknown} errors as the API nests them
 * @returns {string[]}
 */
function sentencesIn(errors) {
  if (typeof errors === "string") return [errors];
  return errors ? [...new Set(Object.values(errors).flatMap(sentencesIn))] : [];
}
