import { unescape as decodePercents } from 'node:querystring';

export interface Login {
  username?: string;
  password?: string;
}

/** What is given apart beats what the URL holds, so a URL can name the user and a variable the password. */
export function loginFor(url: URL, given: Login): Login {
  const username = given.username || decodePercents(url.username) || undefined;
  return { username, password: given.password || decodePercents(url.password) || undefined };
}
