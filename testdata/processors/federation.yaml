# Every distribution and function whose last bit could depend on the processor.
# The outcomes beside it are those of the released version, on x86-64 with FMA. Never change them.
name: processors
time: {unit: min, end: 10000, warmup: 7.3, ticks_per_unit: 1000000000000}
entities:
  draws: {a: float, b: float, c: float, d: float, e: float, f: float, g: float, h: float, n: int}
  functions: {x: float, exp: float, log: float, log2: float, log10: float, sin: float, cos: float, far: float, pow: float, whole: float, mixed: float}
shared:
  resources: {fitter: {capacity: 2, users: [Draw, Work]}}
  variables:
    total: {initial: 0.1, writers: [Draw], readers: [Work]}
federates:
  Draw:
    blocks:
      Draws:
        type: source
        entity: draws
        every: {exponential: 1}
        set:
          a: {exponential: 3.7}
          b: {uniform: [-1.3, 7.1]}
          c: {normal: [0.3, 1.7]}
          d: {lognormal: [10, 4]}
          e: {lognormal: [0.7, 9], offset: 0.1, max: 5}
          f: {triangular: [0.1, 0.7, 3.3]}
          g: {erlang: [3, 10]}
          h: {weibull: [1.7, 10]}
          n: {normal: [0, 1e17]}
        to: Out
      Out: {type: exit}
      Functions:
        type: source
        entity: functions
        every: {weibull: [0.7, 8]}
        set:
          x: {uniform: [0.01, 30]}
          exp: =exp(entity.x - 15)
          log: =log(entity.x)
          log2: =log2(entity.x)
          log10: =log10(entity.x)
          sin: =sin(entity.x)
          cos: =cos(entity.x * 1000)
          far: =sin(entity.x * 1e20)
          pow: =entity.x ** -2.7
          whole: =entity.x ^ 13
          mixed: "=sum(1..5, # * entity.x) + mean(entity.x, now, 0.1) * median(entity.x, 0.3) + round(now * 0.7) + now % 0.3 + sqrt(entity.x)"
        to: Fit
      Fit: {type: activity, time: {lognormal: [2, 1]}, uses: {fitter: 1}, add: {total: =entity.log}, to: Done}
      Done: {type: sink}
  Work:
    blocks:
      In: {type: entry, to: Wait}
      Wait: {type: queue, to: Serve}
      Serve: {type: activity, time: {erlang: [2, 0.8]}, to: Done}
      Done: {type: sink}
      Checks: {type: source, entity: functions, every: "1h 7min 0.1s", set: {x: =shared.total}, to: Check}
      Check: {type: activity, time: {triangular: [1, 2, 9]}, uses: {fitter: 2}, to: Done}
links:
  - {from: Draw.Out, to: Work.In, entity: draws, travel: {normal: [5, 1], min: 3}}
