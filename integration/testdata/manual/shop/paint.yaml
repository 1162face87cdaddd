blocks:
  In: {type: entry, to: Out}
  Out: {type: exit}
