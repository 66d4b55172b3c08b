export const RACES = []
