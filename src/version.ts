/** The build puts in the package's version. */
declare const LANSCAN_VERSION: string | undefined;

export const VERSION: string = typeof LANSCAN_VERSION === 'string' ? LANSCAN_VERSION : '0.0.0';
