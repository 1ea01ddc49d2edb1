# Every setting of the pipeline. The values here are the defaults: the papers' scale.
# `flexbid check` validates the file, and `dvc repro` does so before it starts any work.

seed: 0  # Drives everything random.

data:
  mirror: ../shared/data  # A local copy of the files in data/sources; null for none.
  require_real: false  # True makes a synthetic stand-in an error.
  accept_pecan_street_terms: false  # True allows downloading Pecan Street's data.
  timeout_seconds: 5  # How long a download waits for an answer.

arena:
  data:
    portfolios: [london_dynamic, london_all, quebec, ev_charging, ev_v2g, buildings,
                 germany_pumping, portugal_pumping]
    own: {}  # Your own portfolios by name, such as {mine: {load: load.csv}}; see docs/arena.md.
  # Add your own as module:Name.
  bidders: [naive, regression, boosting, tree_curve, inv, inv_plus, lstm, stochastic, flex]
  gate_hour: 12               # Bids are due at this hour of the day before.
  refit_days: 7               # Unless a bidder sets its own.
  deviation_cost_per_mwh: 25  # Where a portfolio has no imbalance prices.
  most_test_days: null        # Keeps only so many of each portfolio's first test days.
  profile_counts: [2, 4, 8, 16, 24]  # The sizes of exclusive group that flex is also tried with.

inverse_bid:
  data:  # Your own files. Name all three, unless they cover April 2006 to March 2007.
    load: null
    price: null
    temperature: null
  # Such as {winter: ["2025-01-01", "2025-02-28"]}; DVC needs dates in quotes. Null: the paper's
  # September, December and March, or the last three months of your own load.
  test_periods: null
  max_test_days: null  # Test only this many days of each period.
  training_days: 92    # The history behind each bid.
  gate_hour: 12        # When the next day's bid is due, on the load's clock.
  blocks: 12
  solver: fast         # Or highs; or glpk, the literal Pyomo models, at minutes a fit.
  published:           # The paper's three models, as we find that its authors ran them.
    # Inv's L and E, by the month in which a test period begins. Other periods use validated ones.
    inv_settings: {"2006-09": [0.3, 0], "2006-12": [0.1, 1], "2007-03": [0.3, 1]}
    arx_lags: 8                # Hours.
    arx_by_hour: false         # Whether it has indicators for the hour of the day.
    simple_inv_by_hour: false  # Likewise. The paper's text says yes, and its figure 3 says no.
    simple_inv_limit_days: 1   # The latest days whose lowest and highest load are its limits.
  validation:          # The checks' settings are chosen on the days just before each test period.
    days: 14
    penalties: [0.0001, 0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5]  # The paper's L.
    forgetting: [0, 1, 2, 5, 10]                               # The paper's E.
    arx_lags: [1, 6, 24, 48]                                   # Hours.
  # Price responses that are planted in the load and then estimated, as shares of the mean load.
  planted_shares: [0, 0.1, 0.2, 0.4, 0.8]

two_level:
  data:
    homes: null  # A Dataport export; or one load series, or a folder with one for each home.
    appliance_runs: null  # A Dataport export to model appliances on, if the homes have only totals.
    prices: null  # Day-ahead prices; with your own, only your own drivers below are used.
    weather: null  # Outdoor temperature.
    system_forecast: null  # The system's load, as forecast before each day's gate.
    gas_prices: null
    cohort: null  # Ids of the homes; null takes those without solar.
    min_coverage: 0.85  # Leaves homes that are measured for less of the period out of the summed load.
    austin: true  # Also runs eleven Austin houses with metered appliances, unless you give homes or prices.
    price_zone: GENESE  # Of NYISO's public files. For your own, set `zone` in `prices`.
    # By home: the share of its energy that its modelled shiftable circuits use. These five are
    # identified on the paper's Table 4. Other homes' circuits keep the size of their runs.
    shiftable_shares: {"558": 0.066, "1417": 0.021, "2318": 0.0004, "2358": 0.013, "2096": 0.023}
    # Dataport's circuits, without their numbers
    shiftable: [clotheswasher, clotheswasher_dryg, dishwasher, drye, kitchen, kitchenapp, microwave, oven, range]
    controllable: [air, airwindowunit, furnace, heater, livingroom]
  last_days: null  # Use only the end of each history; null for all.
  split: {validation: 0.15, test: 0.15}  # In time order, after the training period.
  networks:
    seeds: 3  # Runs of each network.
    window_steps: 4  # Of a forecast one step ahead.
    explained_variance: 0.9  # Kept by PCA.
    units: [100, 50, 50, 100]  # The autoencoder's layers; its rivals take the first two sizes.
    learning_rate: 0.001
    batch_size: 128  # Windows; a day-ahead batch has an eighth as many days.
    max_epochs: 30
    patience: 4  # Epochs without a lower validation error before training stops.
    anomaly_rank: 5  # The threshold is the training error of this rank from the top.
    # For the paper's networks on the price, whose small steps take long to learn on plain levels
    price_epochs_factor: 2  # Times max_epochs.
    price_patience: 15
    price_outlier_fence: 1.5  # Training prices this many interquartile ranges beyond a quartile are gaps; null keeps all.
  response:  # Rules (12)-(15).
    peak_start_hour: 16
    peak_end_hour: 20
    hours_before: 1  # Shifted energy moves into these hours before the peak.
    hours_after: 2  # And these after it.
    share_before: 0.3333  # The same in all twelve slots, as Table 4 implies. Table 1's coefficients are 0.24.
    controllable_kept: 0.9  # Of the controllable load, in the peak.
  agents:
    history_days: 60
    iterations: 100
    home_weights: equal  # In Table 5, as its numbers imply; or `load`, as the text has it.
    scenario_1_out: null  # Ids of the homes that stay out; null follows the paper's reasons.
    scenario_2_out: null
  # Rates and penalties are in the currency of the prices.
  tariff: {flat_per_kwh: 0.12, peak_per_kwh: 0.20, off_peak_per_kwh: 0.10}
  market:
    gate_hour: 5  # Bids close at this hour of the day before.
    surplus_penalty_per_kwh: 0.025  # On energy bid and not used.
    shortfall_penalty_per_kwh: 0.025  # On energy used and not bid, on top of its price.
    surplus_refund: 1.0  # The share of its price that unused energy is sold back for.
  bid:
    scenarios: 200  # Of the load and of who takes part.
    error_days: 365  # At most this many past days lend them their forecast errors.
    cvar_weight: 0.5  # Of the risk-averse bid; 0 leaves that bid out.
    cvar_level: 0.9  # CVaR is the mean cost of the scenarios beyond this quantile.
    solver: highs  # Or glpk, for the same optimum from the Pyomo model, more slowly.
  pools:  # Of homes resampled from the Austin houses, or else from the first cohort.
    sizes: [11, 100, 1000]  # An empty list leaves this part out.
    draws: 3  # Pools of each size.
    similar_days: 15  # A resampled home borrows each day from so many days of like energy.

equivalent_rival:
  data:  # Your own files; see docs/studies/equivalent_rival.md.
    network: null  # A MATPOWER case (.m or .mat); null for case30.
    producers: null  # A player table; null for the paper's table 1.
    consumers: null  # A player table; null for the paper's table 2.
    history: null  # A table of your past hours: remaining load, prices, bid and award.
    next_hours: null  # A table of the remaining loads to bid for, after that history.
  market:
    aggregator: 4  # The id of the consumer that learns its rivals.
    wind_bus: null  # Null for the case's reference bus.
    wind_mw: [50, 150]  # Lowest and highest.
    total_load_mw: [300, 340]  # Loads are elastic, so only the swing about the middle is imposed.
    currency: USD  # Of the player tables; a label only.
  history:  # For data.history.
    demand: null  # Your true curve, as {bus, intercept, slope, min_mw, max_mw}; null for the aggregator's.
    latest_hours: 336  # Older hours are not used.
    held_out_share: 0.25  # The last of them, on which the models are scored.
  seeds: 10  # Independent runs behind every mean.
  test_hours: 24
  q_learning:  # For the checks. "As published" takes the last four settings from `authors`.
    iterations: 3000  # Rivals keep what they have learned by then.
    other_iterations: [1500, 8000]  # For table 4.
    learning_rate: 0.1
    exploration_rate: 0.1
    states: 7  # Equal bands of remaining load.
    actions: 11  # Markups, evenly from 0 to max_markup.
    max_markup: 0.2  # As a share of the true intercept.
    try_all_first: true  # False starts all values at zero, and then learns very slowly.
  authors:  # The set-up of "As published", identified from the paper's table 3.
    objective: printed  # The consumers' profit that table 3 implies; or surplus.
    highest_bid_share: 1.0  # The highest bid allowed, from 1 to 1.2 times the true intercept.
    states: 4
    actions: 11
    max_markup: 0.1
    try_all_first: false
  method:
    random_bid_sets: 1000  # To train the bid estimator.
    random_bids: quarter_deviation  # Or printed, no_flat_slopes or bus_prices.
    estimator_units: 12
    predictor_units: 75
    history_hours: 48  # To train the bid predictor.
    bid_steps: 401  # The grid of bids, from 0.4 to 1.2 times the true intercept.
  adaptation:
    days: 30
    change_days: [7, 22]
    changing_rivals: [2, 5]  # How many change strategy on each of those days.
    lmp_threshold_percent: 2.7  # A daily MAPE above either threshold triggers retraining.
    power_threshold_percent: 3.9
  aggregator_sizes: [2, 4, 8]  # Multiples of its demand, to give it market power.

storage_dqn:
  data:  # Your own files; see docs/studies/storage_dqn.md.
    price: null
    loads:  # Any number, by a name that customers refer to.
      industrial: null
      commercial: null
  days: 365      # The latest days that the price and the loads share. Fewer also shorten the year below.
  currency: KRW  # Of the price, the tariffs and the wear.
  customers:     # Each also takes c_rate, charge_efficiency, discharge_efficiency and soc_range.
    - {name: industrial, load: industrial, tariff: industrial_b, capacity_kwh: 500, demand_charge_per_kw: 7380}
    - {name: commercial, load: commercial, tariff: general_a, capacity_kwh: 20, demand_charge_per_kw: 7170}
  tariffs:  # KEPCO's rates of 2017-01-01.
    industrial_b:  # Industrial (B), high voltage B, option II.
      seasons:
        - months: [6, 7, 8]
          rates_per_kwh: {off_peak: 56.2, mid: 108.5, peak: 189.7}
          starts: {"09:00": mid, "10:00": peak, "12:00": mid, "13:00": peak, "17:00": mid, "23:00": off_peak}
        - months: [3, 4, 5, 9, 10]
          rates_per_kwh: {off_peak: 56.2, mid: 78.5, peak: 108.8}
          starts: {"09:00": mid, "10:00": peak, "12:00": mid, "13:00": peak, "17:00": mid, "23:00": off_peak}
        - months: [11, 12, 1, 2]
          rates_per_kwh: {off_peak: 63.2, mid: 108.5, peak: 164.7}
          starts: {"09:00": mid, "10:00": peak, "12:00": mid, "17:00": peak, "20:00": mid, "22:00": peak, "23:00": off_peak}
      saturday: {peak: mid}  # Periods that are billed as another on that kind of day.
      sunday: {mid: off_peak, peak: off_peak}
      holiday: {mid: off_peak, peak: off_peak}
      holiday_calendar: KR
    general_a:  # General (A) II, high voltage A, option I.
      seasons:
        - months: [6, 7, 8]
          rates_per_kwh: {off_peak: 62.7, mid: 113.9, peak: 136.4}
          starts: {"09:00": mid, "10:00": peak, "12:00": mid, "13:00": peak, "17:00": mid, "23:00": off_peak}
        - months: [3, 4, 5, 9, 10]
          rates_per_kwh: {off_peak: 62.7, mid: 70.1, peak: 81.4}
          starts: {"09:00": mid, "10:00": peak, "12:00": mid, "13:00": peak, "17:00": mid, "23:00": off_peak}
        - months: [11, 12, 1, 2]
          rates_per_kwh: {off_peak: 71.4, mid: 101.8, peak: 116.6}
          starts: {"09:00": mid, "10:00": peak, "12:00": mid, "17:00": peak, "20:00": mid, "22:00": peak, "23:00": off_peak}
      saturday: {peak: mid}
      sunday: {mid: off_peak, peak: off_peak}
      holiday: {mid: off_peak, peak: off_peak}
      holiday_calendar: KR
  incentive_ratios: {low: 0.3, high: 0.8, count: 7}  # Shares of the market price.
  battery_actions: 21  # Evenly from full discharge to full charge.
  authors_setup:  # What the paper leaves open, as the published part takes it.
    year: 2020       # Of the prices. Null takes the days of the loads, as do prices that lack 2020.
    days_off: false  # Whether the tariffs' rules for weekends and holidays apply.
    reward: both_ways  # The reading of a customer's reward: one of those listed below.
    other_years: [2012, 2019]  # The report also shows these, with one setting changed at a time.
    other_rewards: [both_ways, charging_only, tariff_both_ways, no_incentive, offer_as_price]
    seeds_per_reading: 2       # 0 leaves them out.
  realistic_settlement:  # Reported beside the paper's.
    net_reduction_hours: [9, 20]  # On working days. Null pays every discharged kWh.
    allow_export: false
    wear_per_kwh: 50  # For each kWh delivered.
  meter_baseline: {highest: 4, of: 5}  # The mean of an hour's highest readings on the last working days.
  peak_aware:  # The day-ahead schedule that minds the monthly peak.
    similar_days: 20      # The latest working days, or days off, that make the forecast.
    limit_quantile: 0.9   # Of the meter limits that the battery could have held on those days.
    load_margin: 0.05     # The reserve covers each of those days with this much more load.
    guard_quantile: 0.75  # The guard raises the limit unless the store lasts on this share of them.
    solver: highs         # Or glpk, which is slower.
    battery_cost_per_kwh: 500000  # Installed. Our own round figure, as is the life.
    battery_life_years: 15
  training:
    seeds: 5
    episodes: 500
    epsilon_decay: 0.003  # An episode, from 1.
    epsilon_min: 0.01
    days_per_episode: 32  # Stepped side by side.
    updates_per_episode: 24  # The target network is refreshed before each such block.
    batch_size: 128
    replay_size: 200000
    hidden_units: [64, 64]
    learning_rate: 0.002  # Falls evenly to zero.
    discount: 0.95

demand_bidding:
  data:  # Your own files; see docs/studies/demand_bidding.md.
    reserve: null
    temperature: null
    clearing_price: null
    chiller: null          # The high-voltage customer's controllable load.
    reductions: null       # Its past events.
    apartments: null       # A Dataport export.
    houses: null           # Likewise.
    home_reductions: null  # The homes' past events, to correct their preferences.
    wholesale_price: null
    metered_events: null   # Hourly loads with event flags, in place of Québec's.
    exchange_rate: 32      # NT$ for one unit of a price file's currency.
    modelled_homes: 130    # Distinct loads of each kind, where the homes are a stand-in.
    factories: 10          # Draws of the modelled factory, for intervals.
  test_start: null  # The first month to test, as a date in quotes. Null: the last twelve months.
  events:
    start_hour: 13
    hours: 4  # Or 2.
    winter: {month: 1, events: 7}  # The two months that the scenarios scale up to a year.
    summer: {month: 8, events: 8}
    year: 2016  # Of those months, where the data allows. Null: take them from the test period.
  networks: {hidden_units: 10, max_steps: 1500, seeds: 5}
  homes:
    count: 1000
    preference_mean: 0.5
    preference_sd: 0.2       # Between homes.
    event_sd: 0.05           # Of one home, between events.
    inflate_baseline: true   # The homes raise their baseline, as in the paper.
  risk:
    samples: 2000   # Sampled outcomes of a month; as many fresh ones judge the contract.
    cvar_level: 0.9  # The CVaR contract minds the worst 10% of them.
  aggregator:  # Assumed: the paper gives no figures.
    commission: 0.2      # Its share of the homes' incentive.
    hardware_share: 0.5  # Its share of their hardware's cost.
  metered_events:
    price_ntd_per_kwh: 3     # Assumed: the records hold no prices.
    holiday_calendar: CA-QC  # Days that enter no baseline, besides weekends.
  tariff:  # Taipower's residential two-stage tariff. Its calendar also sets the working days.
    seasons:
      - months: [6, 7, 8, 9]
        rates_per_kwh: {peak: 4.44, off_peak: 1.80}
        starts: {"07:30": peak, "22:30": off_peak}
      - months: [1, 2, 3, 4, 5, 10, 11, 12]
        rates_per_kwh: {peak: 4.23, off_peak: 1.73}
        starts: {"07:30": peak, "22:30": off_peak}
    saturday: {peak: off_peak}
    sunday: {peak: off_peak}
    holiday: {peak: off_peak}
    holiday_calendar: Taipower
  interest_rate: 0.03
  hardware:  # Table 2.
    - {cost_ntd: 50000, lifetime_years: 2}
    - {cost_ntd: 37500, lifetime_years: 4}
    - {cost_ntd: 25000, lifetime_years: 6}
