from django.urls import path

from webapp.devices import views

app_name = "devices"
urlpatterns = [
    path("studies/<int:pk>/devices/", views.device_list, name="list"),
    path("studies/<int:pk>/devices/new/", views.device_create, name="create"),
    path("studies/<int:pk>/devices/assign/", views.device_assign, name="assign"),
    path("devices/<int:pk>/", views.device_page, name="device"),
    path("devices/<int:pk>/edit/", views.device_edit, name="edit"),
    path("devices/<int:pk>/code/", views.device_code, name="code"),
    path("devices/<int:pk>/revoke/", views.device_revoke, name="revoke"),
    path("device-assignments/<int:pk>/close/", views.placement_close, name="close"),
]
