vars:
  - studies:
      - arena
      - inverse_bid
      - two_level
      - equivalent_rival
      - storage_dqn
      - demand_bidding

stages:
  # Validates all of params.yaml, finds the files, and writes a digest of the code that each later
  # stage runs. It always runs, because DVC cannot watch files that may not exist. Its output changes
  # only when an input or that code does.
  get_data:
    foreach: ${studies}
    do:
      cmd: flexbid get-data ${item}
      always_changed: true
      outs:
        - data/manifests/${item}: {cache: false, persist: true}

  # Datasets persist, so that real ones from `dvc pull` outlive a run without their source files.
  prepare:
    foreach: ${studies}
    do:
      cmd: flexbid prepare ${item}
      deps:
        - data/manifests/${item}/inputs.json
        - data/manifests/${item}/prepare.sha256
      params:
        - seed
        - data.require_real
        - ${item}.data
      outs:
        - data/processed/${item}: {persist: true}

  # One stage for the arena and for each study. Reports persist, so that a failed run leaves the
  # last in place.

  arena:
    cmd: flexbid run arena
    deps:
      - data/processed/arena
      - notebooks/arena.ipynb
      - data/manifests/arena/run.sha256
    params:
      - seed
      - arena
    outs:
      - outputs/arena
      - reports/arena/index.html: {cache: false, persist: true}
      - reports/arena/README.md: {cache: false, persist: true}
      - reports/arena/claims.csv: {cache: false, persist: true}
      - reports/arena/run.json: {cache: false, persist: true}
      - reports/arena/exports: {cache: false, persist: true}
      - reports/arena/figures: {cache: false, persist: true}
      - reports/arena/tables: {cache: false, persist: true}
    metrics:
      - reports/arena/metrics.json: {cache: false, persist: true}

  inverse_bid:
    cmd: flexbid run inverse_bid
    deps:
      - data/processed/inverse_bid
      - notebooks/inverse_bid.ipynb
      - data/manifests/inverse_bid/run.sha256
    params:
      - seed
      - inverse_bid
    outs:
      - outputs/inverse_bid
      - reports/inverse_bid/index.html: {cache: false, persist: true}
      - reports/inverse_bid/README.md: {cache: false, persist: true}
      - reports/inverse_bid/claims.csv: {cache: false, persist: true}
      - reports/inverse_bid/numbers.csv: {cache: false, persist: true}
      - reports/inverse_bid/run.json: {cache: false, persist: true}
      - reports/inverse_bid/exports: {cache: false, persist: true}
      - reports/inverse_bid/figures: {cache: false, persist: true}
      - reports/inverse_bid/tables: {cache: false, persist: true}
    metrics:
      - reports/inverse_bid/metrics.json: {cache: false, persist: true}

  two_level:
    cmd: flexbid run two_level
    deps:
      - data/processed/two_level
      - notebooks/two_level.ipynb
      - data/manifests/two_level/run.sha256
    params:
      - seed
      - two_level
    outs:
      - outputs/two_level
      - reports/two_level/index.html: {cache: false, persist: true}
      - reports/two_level/README.md: {cache: false, persist: true}
      - reports/two_level/claims.csv: {cache: false, persist: true}
      - reports/two_level/numbers.csv: {cache: false, persist: true}
      - reports/two_level/run.json: {cache: false, persist: true}
      - reports/two_level/exports: {cache: false, persist: true}
      - reports/two_level/figures: {cache: false, persist: true}
      - reports/two_level/tables: {cache: false, persist: true}
    metrics:
      - reports/two_level/metrics.json: {cache: false, persist: true}

  equivalent_rival:
    cmd: flexbid run equivalent_rival
    deps:
      - data/processed/equivalent_rival
      - notebooks/equivalent_rival.ipynb
      - data/manifests/equivalent_rival/run.sha256
    params:
      - seed
      - equivalent_rival
    outs:
      - outputs/equivalent_rival
      - reports/equivalent_rival/index.html: {cache: false, persist: true}
      - reports/equivalent_rival/README.md: {cache: false, persist: true}
      - reports/equivalent_rival/claims.csv: {cache: false, persist: true}
      - reports/equivalent_rival/numbers.csv: {cache: false, persist: true}
      - reports/equivalent_rival/run.json: {cache: false, persist: true}
      - reports/equivalent_rival/exports: {cache: false, persist: true}
      - reports/equivalent_rival/figures: {cache: false, persist: true}
      - reports/equivalent_rival/tables: {cache: false, persist: true}
    metrics:
      - reports/equivalent_rival/metrics.json: {cache: false, persist: true}

  storage_dqn:
    cmd: flexbid run storage_dqn
    deps:
      - data/processed/storage_dqn
      - notebooks/storage_dqn.ipynb
      - data/manifests/storage_dqn/run.sha256
    params:
      - seed
      - storage_dqn
    outs:
      - outputs/storage_dqn
      - reports/storage_dqn/index.html: {cache: false, persist: true}
      - reports/storage_dqn/README.md: {cache: false, persist: true}
      - reports/storage_dqn/claims.csv: {cache: false, persist: true}
      - reports/storage_dqn/numbers.csv: {cache: false, persist: true}
      - reports/storage_dqn/run.json: {cache: false, persist: true}
      - reports/storage_dqn/exports: {cache: false, persist: true}
      - reports/storage_dqn/figures: {cache: false, persist: true}
      - reports/storage_dqn/tables: {cache: false, persist: true}
    metrics:
      - reports/storage_dqn/metrics.json: {cache: false, persist: true}

  demand_bidding:
    cmd: flexbid run demand_bidding
    deps:
      - data/processed/demand_bidding
      - notebooks/demand_bidding.ipynb
      - data/manifests/demand_bidding/run.sha256
    params:
      - seed
      - demand_bidding
    outs:
      - outputs/demand_bidding
      - reports/demand_bidding/index.html: {cache: false, persist: true}
      - reports/demand_bidding/README.md: {cache: false, persist: true}
      - reports/demand_bidding/claims.csv: {cache: false, persist: true}
      - reports/demand_bidding/numbers.csv: {cache: false, persist: true}
      - reports/demand_bidding/run.json: {cache: false, persist: true}
      - reports/demand_bidding/exports: {cache: false, persist: true}
      - reports/demand_bidding/figures: {cache: false, persist: true}
      - reports/demand_bidding/tables: {cache: false, persist: true}
    metrics:
      - reports/demand_bidding/metrics.json: {cache: false, persist: true}

  scorecard:
    cmd: flexbid scorecard
    deps:
      - reports/arena/run.json
      - outputs/arena
      - data/manifests/arena/scorecard.sha256
      - reports/inverse_bid/run.json
      - outputs/inverse_bid
      - data/manifests/inverse_bid/scorecard.sha256
      - reports/two_level/run.json
      - outputs/two_level
      - data/manifests/two_level/scorecard.sha256
      - reports/equivalent_rival/run.json
      - outputs/equivalent_rival
      - data/manifests/equivalent_rival/scorecard.sha256
      - reports/storage_dqn/run.json
      - outputs/storage_dqn
      - data/manifests/storage_dqn/scorecard.sha256
      - reports/demand_bidding/run.json
      - outputs/demand_bidding
      - data/manifests/demand_bidding/scorecard.sha256
    outs:
      - reports/index.html: {cache: false, persist: true}
      - reports/README.md: {cache: false, persist: true}
      - reports/claims.png: {cache: false, persist: true}
      - reports/overview.png: {cache: false, persist: true}

# For `dvc plots show` and `dvc plots diff`.
plots:
  - arena_cost_and_error:
      template: scatter
      x: mae_kw
      y: {reports/arena/exports/leaderboard.csv: cost_per_mwh}
      title: "Arena: each bidder on each portfolio"
      x_label: Mean absolute error (kW)
      y_label: Cost per MWh, in the portfolio's currency
  - equivalent_rival_gains:
      template: bar_horizontal
      x: Size 1
      y: {reports/equivalent_rival/tables/extra_market_power.csv: "Gain, %"}
      title: "equivalent_rival: gain over truthful bidding"
      x_label: Gain (%)
      y_label: Method
  - reports/arena/figures/extra_cumulative_cost.png
  - reports/claims.png
