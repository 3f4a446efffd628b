apiVersion: 1
datasources:
  - name: axislife
    uid: axislife
    type: grafana-postgresql-datasource
    access: proxy
    url: $AXISLIFE_STORE_ADDRESS
    user: axislife_reader
    jsonData:
      database: $AXISLIFE_STORE_DATABASE
      sslmode: disable  # Within the compose network.
      postgresVersion: 1500
      maxOpenConns: 10
    secureJsonData:
      password: $__file{/secrets/reader/password}
