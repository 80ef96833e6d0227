import { connect } from './groups/connect.js';
import { createGroup } from './groups/create.js';
import { listen } from './groups/listen.js';
import { group, removeClient, removeGroup } from './groups/manage.js';
import { peers } from './peers.js';
import { advertise } from './services/advertise.js';
import { browse } from './services/browse.js';
import { status } from './status.js';

/** Wi-Fi Direct on Linux, through wpa_supplicant. The D-Bus library loads at the first call. */
export const direct = {
  status,
  peers,
  browse,
  advertise,
  connect,
  listen,
  createGroup,
  group,
  removeClient,
  removeGroup,
};
