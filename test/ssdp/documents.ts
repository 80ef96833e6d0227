export const describing = (device, prolog = '') =>
  `<?xml version="1.0"?>${prolog}<root xmlns="urn:schemas-upnp-org:device-1-0"><device>${device}</device></root>`;

export const namedDevice = (name, prolog = '') => describing(`<friendlyName>${name}</friendlyName>`, prolog);

const levels = Array.from({ length: 9 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`);
export const ENTITY_BOMB = namedDevice('&e9;', `<!DOCTYPE root [<!ENTITY e0 "ha">${levels.join('')}]>`);
