// The build gives Ink this in place of the string-width package. Both then agree on every width, and the first frame
// does not wait for a regular expression of every emoji to be compiled.
import { stripVTControlCharacters } from 'node:util';
import { displayWidth } from '../support/width.js';

export default function stringWidth(text: string): number {
  return displayWidth(text.includes('\x1b') ? stripVTControlCharacters(text) : text);
}
