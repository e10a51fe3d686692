export interface Example {
  name: string;
  model: string;
  title: string;
  path: string;
  text: string;
  files: [name: string, text: string][];
}

/** The build writes this into a script of its own. `engine` is the code of the workers. */
declare const CONTENTS: { examples: Example[]; engine: string };

export const { examples, engine } = CONTENTS;
