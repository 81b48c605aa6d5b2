/** The movie that a file holds. Its ID is TMDB's movie ID, which says nothing about the show with the same number. */
export interface Movie {
  readonly id: number;
  readonly name: string;
  readonly year: number | null;
  readonly edition: string | null;
  /** Tells two files of the same edition apart: `2160p`, `Version 2`. */
  readonly version?: string;
  /** The file's folder is named after the movie, so the artwork in it is the movie's. */
  readonly hasOwnFolder: boolean;
}
