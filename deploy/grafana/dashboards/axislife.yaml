apiVersion: 1
providers:
  - name: axislife
    type: file
    folder: axislife
    folderUid: axislife
    options:
      path: /etc/axislife/dashboards
