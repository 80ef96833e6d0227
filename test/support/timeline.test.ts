import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Timeline } from '../../src/support/timeline.js';
import { check } from '../property.js';

it('runs a task that is set for now within the same advance, after those already due', () => {
  const timeline = new Timeline();
  const ran = [];
  const soon = timeline.timer(() => ran.push('soon'));
  timeline.timer(() => soon.setSoon()).set(5);
  timeline.timer(() => ran.push('due')).set(5);
  timeline.advance(5);
  expect(ran).toEqual(['due', 'soon']);
});

it('never goes back in time', () => {
  const timeline = new Timeline(10);
  timeline.advance(3);
  expect(timeline.now).toBe(10);
});

it('behaves as a sorted list does, whatever is set, moved and cleared', () => {
  const step = fc.tuple(fc.constantFrom('set', 'set', 'set', 'setBy', 'clear', 'advance'), fc.nat(19), fc.nat(30));
  check(
    fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
      const timeline = new Timeline();
      const ran = [];
      const timers = Array.from({ length: 20 }, (_, id) => timeline.timer(() => ran.push(id)));
      let list = [];
      for (const [action, id, delay] of steps) {
        const at = timeline.now + delay;
        if (action === 'advance') {
          timeline.advance(timeline.now + (delay % 5));
          expect(ran.splice(0)).toEqual(list.filter((each) => each.at <= timeline.now).map((each) => each.id));
          list = list.filter((each) => each.at > timeline.now);
        } else {
          timers[id][action](at);
          const stays = action === 'setBy' && list.some((each) => each.id === id && each.at <= at);
          if (!stays) list = list.filter((each) => each.id !== id).concat(action === 'clear' ? [] : { id, at });
          list.sort((a, b) => a.at - b.at);
        }
        expect(timeline.deadline()).toBe(list[0]?.at ?? Infinity);
        expect(timers[id].isSet).toBe(list.some((each) => each.id === id));
      }
    }),
    100,
  );
});
