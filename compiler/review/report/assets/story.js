// A position in one of the timed stories that report_story.c writes. It knows nothing of the page.
"use strict";

/**
 * @typedef {object} Scene
 * @property {"post" | "guard" | "fire" | "idle" | "input" | "expire" | "pass" | "heading" | "skip"} kind
 *   A heading opens a part that repeats, and a skip stands for some of its rounds.
 * @property {string} text
 * @property {string} ms The clock after it.
 * @property {string} posts Those that are waiting after it.
 * @property {boolean} repeated
 * @property {number} [step] The binding that fires, or the change of an input.
 * @property {{tokens: string[], queues: number[][]}} [marking] After a skip.
 *
 * @typedef {object} Story
 * @property {string} name Of its check.
 * @property {Scene[]} scenes
 * @property {number} loopLength How many scenes at the end repeat for ever.
 * @property {string} loopMs The time that a round of those takes.
 * @property {boolean} whole
 * @property {boolean} failed Or else it is the worst case of a claim that holds.
 */

class StoryTour {
  /** @param {Story} story */
  constructor(story) {
    this.story = story;
    this.moves = story.scenes.filter((scene) => scene.kind !== "heading");
    /** How many moves have been made. In the loop it runs on past their number. */
    this.done = 0;
  }

  /**
   * How many times the loop has begun again by this move.
   * @param {number} position
   */
  laps(position) {
    const beyond = position - this.moves.length;
    return beyond < 0 || !this.story.loopLength ? 0 : 1 + Math.floor(beyond / this.story.loopLength);
  }

  /**
   * @param {number} position
   * @returns {Scene | undefined}
   */
  moveAt(position) {
    return this.moves[position - this.laps(position) * this.story.loopLength];
  }

  last() {
    return this.moveAt(this.done - 1);
  }

  next() {
    return this.moveAt(this.done);
  }

  isInLoop() {
    return this.story.loopLength > 0 && this.done >= this.moves.length - this.story.loopLength;
  }

  clock() {
    return BigInt(this.last()?.ms ?? 0) + BigInt(this.laps(this.done - 1)) * BigInt(this.story.loopMs);
  }

  /**
   * The marking after the last skip, or null if there was none, and the steps since.
   * @returns {{origin: Marking | null, history: number[]}}
   */
  firings() {
    /** @type {number[]} */
    const history = [];
    for (let position = this.done - 1; position >= 0; position--) {
      const { step, marking } = /** @type {Scene} */ (this.moveAt(position));
      if (marking) {
        const origin = { tokens: marking.tokens.map(BigInt), queues: marking.queues };
        return { origin, history: history.reverse() };
      }
      if (step !== undefined) {
        history.push(step);
      }
    }
    return { origin: null, history: history.reverse() };
  }
}
