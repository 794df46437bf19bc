/** Text that the build compiles and embeds, so that one file can hold the whole program. */
declare const text: string;
export default text;
