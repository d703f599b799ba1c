# The facilities on offer to the network in ../network, at invented prices. docs/planning.md explains the keys.

loss: 1% # the most that a pair may lose in any hour
years: 10
costOfCapital: 8%
currency: EUR

administrations: # left out: one for each country code
  Austria: [vienna]
  United Kingdom: [london]
  United States: [new-york]
  Australia: [sydney]
  Kenya: [nairobi]

# capital is paid once if a facility is used at all, and extension once for each 2 Mbit/s system.
# maintenance is paid each year, and spaceSegment each year for each system.
facilities:
  # Cables that are there already need no capital, but have only so many systems left.
  - { name: Channel route, between: [vienna, london], systems: 16, extension: 60000, maintenance: 20000 }
  - { name: Atlantic 1, between: [london, new-york], systems: 5, extension: 150000, maintenance: 60000 }
  - { name: Atlantic 2, between: [london, new-york], capital: 2500000, extension: 90000, maintenance: 80000 }
  - { name: Atlantic south, between: [vienna, new-york], systems: 8, extension: 230000, maintenance: 70000 }
  - { name: Indian Ocean, between: [london, sydney], systems: 8, extension: 380000, maintenance: 110000 }
  - { name: Pacific, between: [new-york, sydney], systems: 8, extension: 340000, maintenance: 100000 }
  - { name: Red Sea, between: [london, nairobi], systems: 6, extension: 260000, maintenance: 70000 }
  - { name: Overland east, between: [vienna, sydney], systems: 4, extension: 300000, maintenance: 10000 }
  # Without `between`, a facility is on offer to every pair that has none of its own.
  - { name: Satellite, satellite: true, extension: 40000, maintenance: 5000, spaceSegment: 30000 }
